"""Operators that make hinges follow each other."""
