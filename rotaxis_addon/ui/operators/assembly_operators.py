"""Operators that find an assembly's hinges, and review them."""
