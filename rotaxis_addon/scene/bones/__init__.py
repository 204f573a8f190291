"""Turn pose bones, and make a hinge of one."""
