"""One reader for each format of a request."""
