"""A traffic matrix, from its demands to its placement."""
