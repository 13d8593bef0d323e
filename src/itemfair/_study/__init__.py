"""What the Snakefile needs to plan a study. Nothing here imports a numeric library."""
