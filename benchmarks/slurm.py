"""A real one-node Slurm on loopback, for the fault benchmark and the tests."""

import os
import shutil
import socket
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path

SEARCH_PATH = f"{Path(sys.executable).parent}:{os.environ['PATH']}:/usr/sbin"


def missing_for_slurm() -> str | None:
    programs = ("munged", "slurmctld", "slurmd", "sbatch")
    if missing := [name for name in programs if not shutil.which(name, path=SEARCH_PATH)]:
        return f"{', '.join(missing)} not found. On Debian, install munge, slurmctld, slurmd and slurm-client."
    return "slurmd has to run as root." if os.geteuid() else None


def ask(environment: Mapping[str, str] | None, *command: object) -> list[str]:
    return subprocess.run(list(map(str, command)), env=environment, capture_output=True, text=True).stdout.split()


@contextmanager
def one_node_slurm(home: Path) -> Iterator[dict[str, str]]:
    """Gives the environment in which Slurm's commands reach this cluster."""
    environment, host = os.environ | {"PATH": SEARCH_PATH}, socket.gethostname().split(".")[0]
    (home / "key").write_bytes(os.urandom(128))
    (home / "key").chmod(0o600)
    settings = f"""
        ClusterName=test SlurmctldHost={host}(127.0.0.1) SlurmctldPort={_free_port()} SlurmdPort={_free_port()}
        CommunicationParameters=NoCtldInAddrAny,NoInAddrAny AuthInfo=socket={home}/munge SlurmUser=root
        StateSaveLocation={home} SlurmdSpoolDir={home} SlurmctldPidFile={home}/c.pid SlurmdPidFile={home}/d.pid
        ProctrackType=proctrack/linuxproc TaskPlugin=task/none SlurmdParameters=config_overrides MpiDefault=none
        SelectType=select/cons_tres SelectTypeParameters=CR_CPU ReturnToService=2 KillWait=2
        SchedulerParameters=batch_sched_delay=0,sched_interval=1
    """.split()
    settings += [
        f"NodeName={host} NodeAddr=127.0.0.1 CPUs=8 RealMemory=16000",
        f"PartitionName=main Nodes={host} Default=YES",
    ]
    (home / "slurm.conf").write_text("\n".join(settings) + "\n")
    environment["SLURM_CONF"] = str(home / "slurm.conf")
    munge = [
        f"--{name}={home}/{file}"
        for name, file in {"socket": "munge", "key-file": "key", "pid-file": "m.pid", "seed-file": "seed"}.items()
    ]
    with ExitStack() as stack:

        def start(*command: str) -> None:
            log = stack.enter_context((home / f"{command[0]}.log").open("w"))
            daemon = subprocess.Popen(command, stdout=log, stderr=log, env=environment, start_new_session=True)
            stack.callback(daemon.wait)
            stack.callback(daemon.terminate)

        start("munged", "--foreground", "--force", *munge)
        _wait_for((home / "munge").exists)
        start("slurmctld", "-D")
        start("slurmd", "-D")
        _wait_for(lambda: ask(environment, "sinfo", "-ho", "%t") == ["idle"])
        try:
            yield environment
        finally:
            if jobs := ask(environment, "squeue", "-ho", "%i"):
                ask(environment, "scancel", *jobs)
                _wait_for(lambda: not ask(environment, "squeue", "-ho", "%i"))


def _free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as server:
        return int(server.getsockname()[1])


def _wait_for(condition: Callable[[], bool]) -> None:
    deadline = time.monotonic() + 120
    while not condition():
        if time.monotonic() > deadline:
            raise TimeoutError("Slurm did not get ready.")
        time.sleep(0.1)
