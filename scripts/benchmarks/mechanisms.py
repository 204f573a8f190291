"""Playing linkages."""

CASES = ()
