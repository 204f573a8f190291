"""What is under the mouse, and what the clicks and keys add up to."""
