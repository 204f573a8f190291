"""Hinges: animate about any axis with one number."""
