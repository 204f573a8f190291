"""Location, rotation and scale channels."""
