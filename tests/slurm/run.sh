#!/bin/bash
# Runs examples/slurm on a real, one-node Slurm, and compares its batch with that of a single run.
#
#   tests/slurm/run.sh PATH_TO_AIRSITE
#
# The cluster has its own network, processes and files, so it meets no other Slurm on this machine,
# and nothing of it outlives the test. Needs Debian or Ubuntu, and root or sudo.
set -euo pipefail

airsite=$(realpath "${1:?usage: $0 PATH_TO_AIRSITE}")
here=$(dirname "$(realpath "$0")")
if [[ $EUID -ne 0 ]]; then
  echo "Slurm runs as root, so this test uses sudo."
  exec sudo "$here/run.sh" "$airsite"
fi

missing=()
for package in slurmctld slurmd slurm-client munge iproute2; do
  [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] || missing+=("$package")
done
if ((${#missing[@]})); then
  echo "Installing ${missing[*]}."
  apt-get update -qq
  DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}"
fi

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
# When the first process of a PID namespace ends, the kernel ends all the others.
unshare --net --uts --pid --fork --kill-child --mount-proc "$here/inside.sh" "$airsite"
