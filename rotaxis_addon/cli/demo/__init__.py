"""`rotaxis demo`."""
