"""`rotaxis rotate`."""
