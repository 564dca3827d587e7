"""A private Slurm cluster, with all its files in one folder."""

import contextlib
import os
import socket
import subprocess

import processes

NODES = ("one", "two")

CONFIGURATION = """\
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
AuthInfo=socket={folder}/munge.socket
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool-%n
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd-%n.pid
TmpFS={folder}/tmp-%n
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
MailProg=/bin/true
ReturnToService=2
SlurmdParameters=config_overrides
NodeName=one NodeHostname=localhost NodeAddr=127.0.0.1 Port=7001 CPUs=8
NodeName=two NodeHostname=localhost NodeAddr=127.0.0.1 Port=7002 CPUs=8
PartitionName=debug Nodes=ALL Default=YES State=UP
"""


class Cluster:
    def __init__(self, folder, environment):
        self.folder = folder
        self.environment = environment | {"SLURM_CONF": str(folder / "slurm.conf")}
        self.hurried = set()

    def call(self, *words, check=True):
        done = subprocess.run(
            [str(word) for word in words], env=self.environment, text=True, capture_output=True
        )
        assert done.returncode == 0 or not check, f"{words}: {done.stderr}"
        return done.stdout.strip()

    def submit(self, *words):
        return self.call("sbatch", "--parsable", *words)

    def tasks(self, job):
        """What scontrol knows of a job, or of each task of an array."""
        lines = self.call("scontrol", "--oneliner", "show", "job", job).splitlines()
        return [dict(word.split("=", 1) for word in line.split() if "=" in word) for line in lines]

    def _hurry(self, task):
        """Spares a requeued job the two minutes that Slurm would hold it. A restart in the same
        second as the requeue would find its credential revoked."""
        turn = (task["JobId"], task["Restarts"])
        if turn not in self.hurried:
            self.hurried.add(turn)
            # One task's id is also the array's, and scontrol complains of the others.
            self.call("scontrol", "update", f"jobid={turn[0]}", "StartTime=now+2", check=False)

    def is_over(self, job):
        tasks = self.tasks(job)
        for task in tasks:
            if task["JobState"] == "PENDING" and task["Reason"] == "BeginTime":
                self._hurry(task)
        return all(task["JobState"] not in ("PENDING", "RUNNING", "COMPLETING") for task in tasks)

    def wait(self, job):
        processes.wait_until(lambda: self.is_over(job), pause=0.2)
        return self.tasks(job)

    def cancel_all(self):
        self.call("scancel", "--partition=debug")
        processes.wait_until(lambda: not self.call("squeue", "--noheader"), pause=0.2)


def _open_loopback():
    names = [name for _, name in socket.if_nameindex()]
    links = subprocess.check_output(["ip", "-o", "link", "show", "up"], text=True)
    assert not links, f"start this suite with tests/slurm/run; the network has {names}"
    subprocess.run(["ip", "link", "set", "lo", "up"], check=True)
    # Slurm resolves no address unless there is one besides 127.0.0.1.
    subprocess.run(["ip", "address", "add", "127.0.0.2/8", "dev", "lo"], check=True)


@contextlib.contextmanager
def _daemon(cluster, name, *words):
    with (cluster.folder / f"{name}.log").open("w") as log:
        process = subprocess.Popen(words, env=cluster.environment, stdout=log, stderr=log)
    try:
        yield
    finally:
        process.terminate()
        try:
            process.wait(timeout=20)
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()


def _munge(cluster):
    key = cluster.folder / "munge.key"
    key.touch(mode=0o600)
    key.write_bytes(os.urandom(128))
    files = [f"--{kind}-file={cluster.folder}/munge.{kind}" for kind in ("key", "pid", "seed")]
    socket_option = f"--socket={cluster.folder}/munge.socket"
    return _daemon(cluster, "munged", "munged", "--foreground", "--force", socket_option, *files)


@contextlib.contextmanager
def running(folder, environment):
    _open_loopback()
    cluster = Cluster(folder, environment)
    (folder / "slurm.conf").write_text(CONFIGURATION.format(folder=folder))
    with contextlib.ExitStack() as stack:
        stack.enter_context(_munge(cluster))
        processes.wait_until((folder / "munge.socket").exists)
        stack.enter_context(_daemon(cluster, "slurmctld", "slurmctld", "-D"))
        for node in NODES:
            (folder / f"tmp-{node}").mkdir()
            stack.enter_context(_daemon(cluster, node, "slurmd", "-D", "-N", node))
        states = ("sinfo", "--noheader", "--format=%D %T")
        processes.wait_until(lambda: cluster.call(*states, check=False) == "2 idle", pause=0.2)
        yield cluster
