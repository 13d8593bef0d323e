"""From bytes or objects to cells."""
