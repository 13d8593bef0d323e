"""Columns that may be in the wrong role, or in none. Where that would change a score, ask."""
