"""Pose and key a rig from where its parts should go: reaching, dragging and rolling."""
