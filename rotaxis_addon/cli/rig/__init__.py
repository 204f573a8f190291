"""`rotaxis rig`: find the joints of a model file."""
