"""Measure and move the points inside objects."""
