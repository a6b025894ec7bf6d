"""The ways in: HTTP, storage events, gRPC and the command line."""
