"""Measure axes, angles and planes on the geometry inside objects."""
