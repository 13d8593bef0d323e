"""From a table to its users and items, with lists unpacked and padding left out."""
