# A SLURM cluster: `snakemake --profile workflow/profiles/slurm`, or `samehand run --slurm`. See docs/slurm.md.
executor: slurm
jobs: 100
local-cores: 2
retries: 2 # Each retry doubles the job's memory and time.
keep-going: true # One lost job need not waste the others' place in the queue.
latency-wait: 60 # A shared disk may be slow to show a node's new file.
scheduler: greedy
quiet: [host, reason]
