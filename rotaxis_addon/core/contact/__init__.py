"""How far one set of triangles can turn about Z before it touches another."""
