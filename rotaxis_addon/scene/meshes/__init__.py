"""Read meshes: their arrays, their selected elements, and their instances."""
