"""The table that formats and layouts hand on, and its columns' values."""
