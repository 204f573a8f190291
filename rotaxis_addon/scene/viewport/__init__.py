"""What the viewport tools read from the scene, and show in it."""
