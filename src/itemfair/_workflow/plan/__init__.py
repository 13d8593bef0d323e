"""What the Snakefile asks while it plans the jobs."""
