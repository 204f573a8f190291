"""Move the points inside objects: one path in `turning`, and one adapter for each kind of data."""
