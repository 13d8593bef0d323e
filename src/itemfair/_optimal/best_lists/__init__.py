"""The best lists for a known test set. `_optimal` states the problem and the steps."""
