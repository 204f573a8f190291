"""Operators that put origins and the 3D cursor on the axis, and key a turn."""
