"""The host as a gRPC service, and its client. protos/acg/host/v1/host.proto is the contract."""
