#!/bin/bash
# Plans a batch of cities on Slurm: a job array of shards, then a job that merges them.
#
#   examples/slurm/submit.sh CONFIG SHARDS [OPTION...]
#
# Options such as --out and --set go to every airsite command. Slurm takes your partition and
# account from SBATCH_PARTITION and SBATCH_ACCOUNT. Set AIRSITE if the program is not on PATH.
# Submitting again plans only the cities that are not finished. Prints the merge job's number.
set -euo pipefail

if [[ $# -lt 2 || ! $2 =~ ^[1-9][0-9]*$ ]]; then
  echo "usage: $0 CONFIG SHARDS [OPTION...]" >&2
  exit 2
fi
config=$1 shards=$2
shift 2
here=$(dirname "$0")
if ! airsite=$(command -v "${AIRSITE:-airsite}"); then
  echo "airsite was not found. Put it on PATH, or set AIRSITE to its path." >&2
  exit 2
fi

# On a federation, sbatch prints JOB;CLUSTER.
array=$(sbatch --parsable --array="1-$shards" "$here/shard.sbatch" "$airsite" "$shards" "$config" "$@")
array=${array%%;*}
# afterany, so that the merge also follows a shard that failed, and names the cities that it lacks.
merge=$(sbatch --parsable --dependency="afterany:$array" "$here/merge.sbatch" "$airsite" "$config" "$@")
merge=${merge%%;*}
echo "Submitted $shards shards as job $array. The result will be in airsite-merge-$merge.log." >&2
echo "$merge"
