"""The tools that pick in the viewport: Pick and Rotate, Pick a Hinge, and Pick and Align."""
