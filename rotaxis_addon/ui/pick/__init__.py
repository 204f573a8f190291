"""The tools that pick in the viewport: Pick and Rotate, Pick a Joint, and Pick and Align."""
