"""Plain typed data. Nothing here knows about files, gRPC or the search."""
