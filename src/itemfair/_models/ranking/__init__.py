"""From scores to top-k lists."""
