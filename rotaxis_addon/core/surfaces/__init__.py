"""Flat and round surfaces, measured from their vertices."""
