"""Move and copy whole objects."""
