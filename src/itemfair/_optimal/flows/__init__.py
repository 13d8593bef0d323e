"""The flows that both problems are solved with."""
