"""Solve, write, check and key the channels of objects and pose bones alike."""
