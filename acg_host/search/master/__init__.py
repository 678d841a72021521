"""The master LP, and the column generation that solves it."""
