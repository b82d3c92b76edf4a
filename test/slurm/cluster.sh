#!/bin/bash
# Runs a command beside a one-node Slurm of its own: unshare --net bash cluster.sh FOLDER COMMAND...
# The daemons see only this namespace's loopback device, and are stopped when the command ends.
# TASK_PROLOG may name a script to run before each task.
set -eu
state=$1
shift
export PATH=$PATH:/usr/sbin:/sbin SLURM_CONF=$state/slurm.conf

ip link set lo up
# Slurm resolves no name on a machine whose only address is 127.0.0.1.
ip address add 127.0.0.2/8 dev lo

cat >"$SLURM_CONF" <<CONF
ClusterName=test
SlurmctldHost=$(hostname -s)(127.0.0.1)
SlurmUser=root
AuthInfo=socket=$state/munge.socket
StateSaveLocation=$state/controller
SlurmdSpoolDir=$state/node
SlurmctldPidFile=$state/slurmctld.pid
SlurmdPidFile=$state/slurmd.pid
MailProg=/bin/true
ProctrackType=proctrack/pgid
TaskPlugin=task/none
${TASK_PROLOG:+TaskProlog=$TASK_PROLOG}
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
NodeName=node NodeAddr=127.0.0.1 CPUs=4
PartitionName=test Nodes=node Default=YES
CONF
mkdir "$state/controller" "$state/node"
(umask 077 && head -c 128 /dev/urandom >"$state/munge.key")

daemons=()
start() {
  "$@" >"$state/$1.log" 2>&1 &
  daemons+=($!)
}
wait_for() {
  for _ in $(seq 150); do
    if eval "$1"; then return; fi
    sleep 0.2
  done
  tail "$state"/*.log >&2
  return 1
}
trap 'kill "${daemons[@]}" || true; wait' EXIT

start munged --foreground --force --key-file="$state/munge.key" --socket="$state/munge.socket" \
  --pid-file="$state/munged.pid" --seed-file="$state/munged.seed"
wait_for '[ -S "$state/munge.socket" ]'
start slurmctld -D
start slurmd -D -N node
wait_for '[ "$(sinfo --noheader --format=%T 2>/dev/null)" = idle ]'

status=0
"$@" || status=$?
wait_for '[ -z "$(squeue --noheader)" ]'
exit $status
