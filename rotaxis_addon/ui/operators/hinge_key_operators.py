"""Operators that key and animate hinges."""
