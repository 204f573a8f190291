"""Pick and Rotate."""
