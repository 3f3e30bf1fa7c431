"""The commands of each batch system."""

import getpass
import re
import subprocess
from pathlib import Path
from typing import NamedTuple

COMMAND_SECONDS = 120


class CommandError(Exception):
    """One of the batch system's commands failed. The text is its own."""


class System(NamedTuple):
    cluster_class: str
    """The class of dask-jobqueue that writes its job scripts."""
    submit_command: str
    """`{}` stands for the script's file. Without it, the script is the command's input."""
    id_pattern: str
    """Finds the job's id in what that command prints."""
    list_command: str
    """Prints a line for each of the user's jobs, which starts with its id."""
    cancel_command: str
    own_walltime: str
    """Matches the wall times that this system reads in a way of its own. They are passed on as they are."""
    unquotable: str = r"""["'#`\\]"""
    """Finds a sign that a value in a directive cannot hold, even in quotes."""
    ended: str | None = None
    """Matches the state of a job that is listed although it has ended."""
    stuck: str | None = None
    """Matches the state of a job that has failed, and would stay in the queue for good."""

    def submit(self, script: Path) -> str:
        words = [str(script) if word == "{}" else word for word in self.submit_command.split()]
        printed = run(words, "" if "{}" in self.submit_command else script.read_text())
        if found := re.search(self.id_pattern, printed, re.MULTILINE):
            return found[1]
        raise CommandError(f"{words[0]} printed no job id: {printed}")

    def queued(self) -> dict[str, str]:
        """The state of each job that is waiting or running, by its number."""
        printed = run([getpass.getuser() if word == "USER" else word for word in self.list_command.split()])
        lines = re.findall(r"(?m)^ *(\d+)\S*(.*)", printed)
        return {number: " ".join(state.split()).removesuffix(" None") for number, state in lines}

    def has_ended(self, state: str) -> bool:
        return bool(self.ended and re.match(self.ended, state))

    def is_stuck(self, state: str) -> bool:
        return bool(self.stuck and re.match(self.stuck, state))

    def cancel(self, ids: list[str]) -> None:
        run([self.cancel_command, *ids])


_PBS = System("PBSCluster", "qsub {}", r"^(\d+\S*)", "qstat -u USER", "qdel", r"\d+(:\d+)?|\d+(:\d+){3}")
SYSTEMS = {
    "slurm": System(
        "SLURMCluster",
        "sbatch {}",
        r"(?:batch job |^)(\d+)",
        "squeue -h -a -u USER -O JobID,State,Reason:80",
        "scancel",
        own_walltime=r"\d+(:\d+)?|(?i:infinite|unlimited)",
        unquotable=r'["\\]',
        ended="COMPLETING",
        stuck="PENDING launch failed requeued held",
    ),
    "pbs": _PBS,
    "torque": _PBS._replace(ended=r".* C \S+$"),
    "sge": System(
        "SGECluster", "qsub {}", r"(?:job |^)(\d+)", "qstat -u USER", "qdel", r"\d+|(?i:infinity)", stuck=r"(\S+ ){3}E"
    ),
    "lsf": System("LSFCluster", "bsub", r"Job <(\d+)>", "bjobs -w", "bkill", r"\d+(:\d+)?(/[\w.-]+)?"),
    "htcondor": System(
        "HTCondorCluster",
        "condor_submit {}",
        r"to cluster (\d+)",
        "condor_q -af:j JobStatus HoldReason",
        "condor_rm",
        own_walltime="",
        unquotable=r"\$\(|\\$",
        stuck=r"5\b",
    ),
}


def run(words: list[str], given: str = "") -> str:
    try:
        # In a session of its own, a second Ctrl-C cannot stop the cancelling of jobs.
        done = subprocess.run(
            words, input=given, capture_output=True, text=True, errors="replace", timeout=COMMAND_SECONDS,
            start_new_session=True,
        )  # fmt: skip
    except (OSError, subprocess.TimeoutExpired) as error:
        raise CommandError(f"{words[0]} cannot be run ({getattr(error, 'strerror', error)}).") from None
    if done.returncode and "No unfinished job found" not in done.stderr:  # which LSF counts as an error
        raise CommandError((done.stderr or done.stdout).strip() or f"{words[0]} exited with {done.returncode}.")
    return done.stdout
