"""A real Slurm cluster of one node, on loopback, with all its files in one folder. Needs root."""

import os
import shutil
import socket
import subprocess
import time
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest.mock import patch

ARRAY_LIMIT = 2
_CONFIG = """\
ClusterName=hedgerow
SlurmctldHost={host}(127.0.0.1)
SlurmctldPort={ports[0]}
SlurmdPort={ports[1]}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthInfo=socket={folder}/munge.socket
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
MailProg=/bin/true
MpiDefault=none
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
MaxArraySize={array_limit}
NodeName={host} NodeAddr=127.0.0.1 CPUs=2
PartitionName=main Nodes={host} Default=YES State=UP
"""


def slurm(*command):
    assert "SLURM_CONF" in os.environ, "Slurm would look for a controller through DNS."
    return subprocess.run(command, capture_output=True, text=True, timeout=60).stdout.strip()


@contextmanager
def running_cluster():
    """Start the daemons and set SLURM_CONF. Nothing of them is left afterwards."""
    path = os.pathsep.join([os.environ["PATH"], "/usr/sbin"])
    programs = {name: shutil.which(name, path=path) for name in ("munged", "slurmctld", "slurmd")}
    assert os.getuid() == 0 and all(programs.values()), (
        "These tests need root, and Debian's slurmctld, slurmd, slurm-client and munge."
    )
    with ExitStack() as stack:
        folder = Path(stack.enter_context(TemporaryDirectory(prefix="slurm-")))
        folder.chmod(0o755)  # munged insists that every user can reach its socket
        _write_files(folder)
        own = {k: v for k, v in os.environ.items() if not k.startswith(("SLURM_", "SBATCH_"))}
        own["SLURM_CONF"] = str(folder / "slurm.conf")
        stack.enter_context(patch.dict(os.environ, own, clear=True))

        files = [f"--{name}-file={folder}/munge.{name}" for name in ("key", "pid", "seed")]
        munged = [programs["munged"], "--foreground", f"--socket={folder}/munge.socket", *files]
        stack.enter_context(_daemon(folder, munged))
        _wait(folder, (folder / "munge.socket").exists)
        stack.enter_context(_daemon(folder, [programs["slurmctld"], "-D"]))
        stack.enter_context(_daemon(folder, [programs["slurmd"], "-D"]))
        _wait(folder, lambda: slurm("sinfo", "--noheader", "--format=%T") == "idle")
        yield


def cancel_all():
    slurm("scancel", "--signal=KILL", "--user=root")
    slurm("scancel", "--user=root")
    for _ in range(120):
        if not slurm("squeue", "--noheader"):
            return
        time.sleep(0.5)
    raise AssertionError("A job is still in the queue.")


def _write_files(folder):
    with (
        socket.create_server(("127.0.0.1", 0)) as one,
        socket.create_server(("127.0.0.1", 0)) as two,
    ):
        ports = [one.getsockname()[1], two.getsockname()[1]]
    host = socket.gethostname().partition(".")[0]
    config = _CONFIG.format(host=host, ports=ports, folder=folder, array_limit=ARRAY_LIMIT)
    (folder / "slurm.conf").write_text(config)
    (folder / "munge.key").touch(mode=0o600)
    (folder / "munge.key").write_bytes(os.urandom(128))
    for name in ("state", "spool"):
        (folder / name).mkdir()


@contextmanager
def _daemon(folder, command):
    with (folder / "daemons.log").open("ab") as log:
        process = subprocess.Popen(command, stdout=log, stderr=log, cwd=folder)
    try:
        yield
    finally:
        process.terminate()
        try:
            process.wait(20)
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()


def _wait(folder, condition):
    for _ in range(240):
        if condition():
            return
        time.sleep(0.25)
    raise AssertionError(f"Slurm did not start:\n{(folder / 'daemons.log').read_text()}")
