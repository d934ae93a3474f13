#!/bin/bash
#SBATCH --job-name=airsite-shard
#SBATCH --output=airsite-shard-%A-%a.log
#SBATCH --cpus-per-task=2
#SBATCH --mem=2G
#SBATCH --time=01:00:00
#SBATCH --requeue
# One task of the array that submit.sh starts. With --resume, a task that is requeued carries on.
airsite=$1 shards=$2
shift 2
exec "$airsite" run --resume --shard "$SLURM_ARRAY_TASK_ID/$shards" --threads "$SLURM_CPUS_PER_TASK" "$@"
