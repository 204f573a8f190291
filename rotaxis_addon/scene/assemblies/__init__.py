"""Find the hinges of an assembly, build them, and review them."""
