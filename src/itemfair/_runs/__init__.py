"""Turning runs, test sets and catalogues into integer arrays."""
