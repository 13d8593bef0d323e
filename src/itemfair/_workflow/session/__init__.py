"""One run of Snakemake: what happens before, beside and after its jobs."""
