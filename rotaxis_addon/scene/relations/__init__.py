"""Read a rig into the model, and make its joints follow one another."""
