"""From cells to users and items: the shapes in which people keep lists."""
