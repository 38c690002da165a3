"""The use cases: one module each, as plain functions inside the caller's transaction."""
