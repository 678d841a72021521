"""Takes a request through assignment, the atomics and the search to its result."""
