#!/bin/bash
#SBATCH --job-name=airsite-merge
#SBATCH --output=airsite-merge-%j.log
#SBATCH --cpus-per-task=1
#SBATCH --mem=2G
#SBATCH --time=00:20:00
# The job that submit.sh starts once every shard has ended. It fails if any city has no plan.
airsite=$1
shift
exec "$airsite" merge --threads "$SLURM_CPUS_PER_TASK" "$@"
