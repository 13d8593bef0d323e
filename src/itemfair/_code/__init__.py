"""Digests of the package's own code, which tell when a stored result is stale."""
