"""Find where the parts of an assembly are hinged, from their triangles alone."""
