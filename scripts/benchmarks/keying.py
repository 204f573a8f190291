"""Keying a turn."""

CASES = ()
