#!/bin/bash
# The part of run.sh that runs inside its namespaces, in an empty folder.
set -euo pipefail

if [[ $$ -ne 1 ]]; then
  echo "This changes the host name and the network. Start it through run.sh." >&2
  exit 2
fi
export AIRSITE=$1
project=$(realpath "$(dirname "$0")/../..")

fail() {
  echo "FAILED: $1" >&2
  tail -n 20 ./*.log >&2
  exit 1
}

# wait_for WHAT COMMAND...
wait_for() {
  for _ in {1..600}; do
    "${@:2}" && return
    sleep 0.5
  done
  fail "gave up waiting for $1"
}

node_is_idle() { [[ $(sinfo --noheader --format=%T 2>/dev/null) == idle ]]; }
queue_is_empty() { [[ -z $(squeue --noheader) ]]; }

start_slurm() {
  hostname localhost
  ip link set lo up
  # Slurm resolves no address while the loopback is the only interface.
  ip link add spare type veth peer name spare-end
  ip address add 127.0.0.2/8 dev spare
  ip link set spare up

  mungekey --create --keyfile="$PWD/munge.key"
  munged --force --key-file="$PWD/munge.key" --socket="$PWD/munge.socket" \
    --pid-file="$PWD/munge.pid" --seed-file="$PWD/munge.seed" --log-file="$PWD/munge.log" 2>/dev/null

  mkdir state spool
  export SLURM_CONF=$PWD/slurm.conf
  # The node claims room for two shards at once, whatever the machine has.
  cat >"$SLURM_CONF" <<CONF
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
AuthInfo=socket=$PWD/munge.socket
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
SchedulerParameters=batch_sched_delay=0,sched_interval=1
StateSaveLocation=$PWD/state
SlurmdSpoolDir=$PWD/spool
SlurmctldPidFile=$PWD/slurmctld.pid
SlurmdPidFile=$PWD/slurmd.pid
SlurmctldLogFile=$PWD/slurmctld.log
SlurmdLogFile=$PWD/slurmd.log
NodeName=localhost NodeAddr=127.0.0.1 CPUs=4 RealMemory=8192
PartitionName=test Nodes=localhost Default=YES State=UP
CONF
  slurmctld
  slurmd
  wait_for "the node" node_is_idle
}

# submit STATE OPTION...: runs the example in three shards, and expects its merge job to end in STATE.
submit() {
  merge=$("$project/examples/slurm/submit.sh" towns.toml 3 "${@:2}")
  wait_for "the jobs" queue_is_empty
  [[ $(scontrol show job "$merge") == *"JobState=$1"* ]] || fail "the merge job did not end as $1"
}

start_slurm
"$AIRSITE" init city --sample >/dev/null
cp "$project"/tests/slurm/towns.{toml,csv} .

echo "1. Three shards and a merge give the batch of one run, under a total budget."
"$AIRSITE" run towns.toml --out single --quiet >single.log
submit COMPLETED --out "on slurm"
for file in single/summary.csv single/*/placements.geojson; do
  cmp "$file" "on slurm/${file#single/}" || fail "$file differs"
done
cat "airsite-merge-$merge.log"

echo "2. Submitting again plans only what is lacking."
rm "on slurm/north/grid.tif" airsite-shard-*.log
submit COMPLETED --out "on slurm"
[[ $(cat airsite-shard-*.log | grep -c ': done$') == 1 ]] || fail "not exactly one town was planned again"
cmp single/north/grid.tif "on slurm/north/grid.tif" || fail "the lost file did not come back"

echo "3. The merge follows a shard that failed, and names the city."
echo "Nowhere,10,10" >>towns.csv
submit FAILED --out "on slurm"
grep -q '^error: Nowhere: ' "airsite-merge-$merge.log" || fail "the merge did not name the city"

echo "Passed on $(sinfo --version)."
