"""From text to a matrix, and from a matrix to its meaning."""
