# snakemake --workflow-profile workflow/profiles/slurm
# Each rule derives its own threads, memory and runtime. docs/cluster.md says what to adapt.
executor: slurm
jobs: 100
cores: 16  # the most for one job. Without it, a dry run would show one thread for each
local-cores: 2  # it also tells a dry run that the jobs are meant for a cluster
retries: 2  # each with twice the memory and time of the try before
keep-going: true
latency-wait: 60

# As in profiles/default, which this profile replaces.
max-checksum-file-size: 1TB
rerun-incomplete: true
scheduler: greedy

# default-resources:
#   slurm_account: my-account
#   slurm_partition: cpu
# set-resources:  # with --config device=cuda
#   train: {slurm_partition: gpu}
#   retrain: {slurm_partition: gpu}
#   trial: {slurm_partition: gpu}

# Jobs of a few seconds share an allocation.
group-components:
  scoring: 4
  experiments: 4
