"""The mathematics, on NumPy alone: nothing here imports Blender."""
