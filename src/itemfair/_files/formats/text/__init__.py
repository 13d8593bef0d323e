"""Text that is cut into cells by a separator."""
