"""The networks' training loop, and its random draws."""
