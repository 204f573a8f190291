"""What the viewport tools read from the scene: things to pick, and the ghost."""
