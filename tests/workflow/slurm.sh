#!/usr/bin/env bash
# A one-node SLURM with accounting, and its state in the folder $1. Start it as root under `unshare -nm`, where
# only loopback exists. It prints "ready", and stops when its standard input closes.
set -euo pipefail
state=$1
host=$(hostname -s)
PATH=$PATH:/usr/sbin

ip link set lo up
ip address add 127.0.0.2/8 dev lo # With 127.0.0.1 alone, glibc resolves no names.
mkdir -p "$state"/{etc,controller,node}
cat >"$state/etc/slurm.conf" <<CONF
ClusterName=test
SlurmctldHost=$host(127.0.0.1)
SlurmUser=root
AuthInfo=socket=$state/munge.socket
StateSaveLocation=$state/controller
SlurmdSpoolDir=$state/node
SlurmctldPidFile=$state/slurmctld.pid
SlurmdPidFile=$state/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SlurmdParameters=config_overrides
SchedulerParameters=batch_sched_delay=0,sched_min_interval=0
MinJobAge=3600
AccountingStorageType=accounting_storage/slurmdbd
AccountingStorageHost=127.0.0.1
AccountingStoragePass=$state/munge.socket
AccountingStorageEnforce=associations
NodeName=$host NodeAddr=127.0.0.1 CPUs=2 RealMemory=16000
PartitionName=main Nodes=ALL Default=YES
PartitionName=2025 Nodes=ALL MaxTime=8
CONF
(umask 077 && cat >"$state/etc/slurmdbd.conf") <<CONF
AuthInfo=socket=$state/munge.socket
DbdHost=$host
DbdAddr=127.0.0.1
SlurmUser=root
PidFile=$state/slurmdbd.pid
StorageType=accounting_storage/mysql
StorageHost=127.0.0.1
StorageUser=root
CONF
# The executor plugin drops SLURM_CONF before its inner srun, so the file has to be in the usual place.
mount --bind "$state/etc" /etc/slurm

daemons=()
stop() {
    scancel --user root --signal KILL --full || true
    kill -KILL "${daemons[@]}" # Their state is thrown away, and they would wait for one another.
    wait 2>/dev/null
}
trap stop EXIT
await() {
    for _ in {1..1200}; do
        "$@" && return
        sleep 0.1
    done
    return 1
}
node_is_idle() { sinfo --noheader --format %T | grep -qx idle; }

(umask 077 && head -c 128 /dev/urandom >"$state/munge.key")
munged --foreground --force --key-file "$state/munge.key" --socket "$state/munge.socket" \
    --pid-file "$state/munge.pid" --seed-file "$state/munge.seed" &>"$state/munged.log" &
daemons+=($!)
await test -S "$state/munge.socket"
# The database lives for one test, where nothing else can reach it, so it needs no users.
database=(--no-defaults --user=root --datadir="$state/database" --innodb-log-file-size=8M)
mariadb-install-db "${database[@]}" --skip-test-db &>"$state/install.log"
mariadbd "${database[@]}" --socket="$state/database.socket" --bind-address=127.0.0.1 --skip-grant-tables \
    --innodb-flush-log-at-trx-commit=0 &>"$state/mariadbd.log" &
daemons+=($!)
await grep -qs "ready for connections" "$state/mariadbd.log"
slurmdbd -D &>"$state/slurmdbd.log" &
daemons+=($!)
{
    await sacctmgr --immediate add cluster test
    sacctmgr --immediate add account greek
    sacctmgr --immediate add account latin
    sacctmgr --immediate add user root account=greek
    sacctmgr --immediate add user root account=latin maxwall=7
} &>"$state/sacctmgr.log"
slurmctld -D &>"$state/slurmctld.log" &
daemons+=($!)
slurmd -D -N "$host" &>"$state/slurmd.log" &
daemons+=($!)
await node_is_idle
echo ready
read -r || true
