"""Finding an assembly's hinges."""

CASES = ()
