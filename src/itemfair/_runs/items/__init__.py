"""What is given about the items: the catalogue, their vectors, groups and popularity."""
