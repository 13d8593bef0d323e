"""A real Slurm of one node, on loopback."""

import os
import shutil
import socket
import subprocess
import tempfile
import time
from contextlib import ExitStack, contextmanager
from pathlib import Path

from support import need

# Snakemake's plugin drops SLURM_CONF, so the configuration has to be at Slurm's default path.
CONFIG = Path("/etc/slurm/slurm.conf")
TEMPLATE = """ClusterName=test
SlurmctldHost={host}(127.0.0.1)
SlurmctldPort={ports[0]}
SlurmdPort={ports[1]}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthInfo=socket={munge}/socket
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MinJobAge=600
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
NodeName={host} NodeAddr=127.0.0.1 CPUs=4 RealMemory=8000
PartitionName=main Nodes=ALL Default=YES
"""


def _output(*command):
    return subprocess.run(command, capture_output=True, text=True, timeout=60).stdout


def _wait_for(condition, folder):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline, [log.read_text() for log in folder.glob("*.log")]
        time.sleep(0.2)


@contextmanager
def one_node_slurm(folder):
    """Yields a function that lists the comments of the jobs submitted so far."""
    need(all(map(shutil.which, ("munged", "slurmctld", "slurmd"))), "Slurm is not installed")
    need(os.geteuid() == 0, "starting Slurm takes root")
    need(not CONFIG.exists(), f"{CONFIG} exists, and is never overwritten")
    folder.mkdir()
    with ExitStack() as stack:

        def start(*command):
            log = stack.enter_context((folder / f"{command[0]}.log").open("w"))
            process = stack.enter_context(subprocess.Popen(command, stdout=log, stderr=log))
            stack.callback(process.terminate)

        munge = Path(stack.enter_context(tempfile.TemporaryDirectory()))  # a socket's path is short
        (munge / "key").write_bytes(os.urandom(128))
        files = [f"--{name}-file={munge / name}" for name in ("key", "pid", "seed")]
        start("munged", "--foreground", "--force", f"--socket={munge}/socket", *files)
        _wait_for((munge / "socket").exists, folder)

        with (
            socket.create_server(("127.0.0.1", 0)) as a,
            socket.create_server(("127.0.0.1", 0)) as b,
        ):
            ports = a.getsockname()[1], b.getsockname()[1]
        host = socket.gethostname().partition(".")[0]
        CONFIG.write_text(TEMPLATE.format(host=host, ports=ports, munge=munge, folder=folder))
        stack.callback(CONFIG.unlink)
        start("slurmctld", "-D")
        start("slurmd", "-D")
        _wait_for(lambda: _output("sinfo", "--noheader", "--format=%T").strip() == "idle", folder)
        stack.callback(_output, "scancel", "--partition=main")
        yield lambda: _output("squeue", "--noheader", "--states=all", "--format=%k").splitlines()
