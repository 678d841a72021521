"""The gRPC contracts: generated stubs, and the model to and from their messages."""
