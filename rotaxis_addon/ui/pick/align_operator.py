"""Pick and Align."""
