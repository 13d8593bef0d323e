"""Lists with the best trade between gain and even exposure."""
