"""The best lists for a known test set."""
