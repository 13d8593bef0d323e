"""The best choice from deeper lists. `_optimal` states the problem and the steps."""
