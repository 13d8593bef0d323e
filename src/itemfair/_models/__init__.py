"""The recommenders, their training and their ranking."""
