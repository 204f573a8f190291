"""Move the points inside objects: one path for all, and an adapter for each kind of data."""
