"""Hinges as bones, which carry objects or the vertices of one mesh."""
