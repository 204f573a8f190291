"""Join two hinges into a linkage, a strut or a slider-crank."""
