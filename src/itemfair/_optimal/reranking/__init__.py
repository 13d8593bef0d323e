"""The best choice from deeper lists."""
