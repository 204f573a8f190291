"""Turn pose bones."""
