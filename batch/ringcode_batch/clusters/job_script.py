"""A cluster file as a job script, which dask-jobqueue writes."""

import re
import shlex
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import dask
import dask_jobqueue
from dask.utils import parse_bytes

from ringcode_batch.clusters.cluster_file import walltime_seconds
from ringcode_batch.clusters.local import WORKER_ENVIRONMENT
from ringcode_batch.clusters.systems import SYSTEMS
from ringcode_engine.base.values import ceil_div

Batch = Mapping[str, Any]
CREDENTIALS = {"CA_FILE": "tls_ca_file", "WORKER__CERT": "tls_worker_cert", "WORKER__KEY": "tls_worker_key"}
"""Each of Dask's TLS settings for a worker, and the attribute of `Security` that holds it."""


def example_script(batch: Batch) -> str:
    """As it would be submitted, with placeholders for what is made at the start of a run."""
    settings = setup_lines(batch, dict.fromkeys(CREDENTIALS, "TEMPORARY"))
    return job_script(batch, "tls://SCHEDULER:PORT", "NAME", settings, Path("SETUP.sh"))


def setup_lines(batch: Batch, credentials: Mapping[str, str]) -> list[str]:
    """The credentials travel with the job, because workers may share no file system with the client."""
    environment = {f"DASK_DISTRIBUTED__COMM__TLS__{name}": repr(pem) for name, pem in credentials.items()}
    environment |= {"DASK_DISTRIBUTED__COMM__REQUIRE_ENCRYPTION": "True"}
    environment |= {name: value for name, value in WORKER_ENVIRONMENT.items() if name.startswith("MALLOC")}
    return [*batch.get("prologue", []), *(f"export {name}={shlex.quote(value)}" for name, value in environment.items())]


def job_script(batch: Batch, scheduler: str, name: str, setup: Sequence[str], setup_file: Path) -> str:
    """`setup_file` holds the same lines as `setup`, for a system that shows a job's commands to other users."""
    options = {key: batch[key] for key in ("cores", "walltime", "interface") if key in batch}
    options |= {key: _quoted(batch[key]) for key in ("queue", "account") if key in batch} | {
        "processes": batch["cores"],
        "memory": batch.get("memory", "1GB"),  # dask-jobqueue insists on a value, which is then left unused
        "python": shell_command(batch["python"]) if "python" in batch else shlex.quote(sys.executable),
        "protocol": "tls://",
        "job_name": "ringcode",
        "job_script_prologue": list(setup),
        "job_extra_directives": [*_log_directives(batch), *batch.get("directives", [])],
        "worker_extra_args": ["--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        + (["--memory-limit", "0"] if "memory" not in batch else []),
    }
    _adapt(options, batch, setup_file)
    return str(_job_class(batch)(scheduler, name=name, **options).job_script())


def default_walltime(batch: Batch) -> str | None:
    """What a job gets if the cluster file gives none."""
    walltime: str | None = dask.config.get(f"jobqueue.{_job_class(batch).config_name}.walltime", None)
    return walltime


def shell_command(python: str) -> str:
    """A path is quoted. A command such as `apptainer exec my.sif python`, or text with quotes, stays as it is."""
    first, *rest = python.split()
    is_path = not rest or ("/" in first and "/" in rest[-1] and not any(word[0] in "/-$~" for word in rest))
    if not is_path or re.search(r"""["'`\\]|\$\(""", python) or re.fullmatch(r"[\w/.~${}+-]+", python):
        return python
    return f'"{re.sub("^~/", "$HOME/", python)}"' if re.search(r"^~/|\$", python) else shlex.quote(python)


def _job_class(batch: Batch) -> Any:
    return getattr(dask_jobqueue, SYSTEMS[batch["system"]].cluster_class).job_cls


def _quoted(value: str) -> str:
    """For a directive, which no shell reads. What quotes could not protect has been refused."""
    return value if re.fullmatch(r"[\w@%+=:,./~$-]+", value) else f'"{value}"'


def _log_directives(batch: Batch) -> list[str]:
    """dask-jobqueue would leave the folder unquoted."""
    if "log_directory" not in batch or batch["system"] == "htcondor":
        return []
    names = {"-e": "ringcode-%J.err", "-o": "ringcode-%J.out"}
    folder = batch["log_directory"]
    if batch["system"] == "slurm":  # which expands patterns such as %u
        folder = re.sub(r"%%|%(?![\dA-Za-z])", "%%", folder)
    takes_names = batch["system"] in ("slurm", "lsf")
    return [f"{flag} " + _quoted(f"{folder}/{name if takes_names else ''}") for flag, name in names.items()]


def _adapt(options: dict[str, Any], batch: Batch, setup_file: Path) -> None:
    """Turn the options that all systems share into those that this one takes."""
    system, has_memory = batch["system"], "memory" in batch
    if system in ("sge", "lsf") and (account := options.pop("account", None)):
        options["project"] = batch["account"] if system == "lsf" else account  # dask-jobqueue quotes it for LSF
    if (seconds := walltime_seconds(batch.get("walltime", ""))) is not None:
        options["walltime"] = _walltime(seconds, system)
    if system == "slurm":
        # sbatch refuses two kinds of request for memory.
        if not has_memory or any(re.search(r"--mem(-per-[cg]pu)?[= ]", line) for line in batch.get("directives", [])):
            options["job_directives_skip"] = ["--mem="]
    elif system in ("pbs", "torque"):
        options |= _pbs_resources(batch)
    elif system == "sge":
        options["job_extra_directives"].insert(0, "-S /bin/bash")  # many queues ignore the script's first line
    elif system == "lsf":
        options["job_directives_skip"] = ["#BSUB -M"] if not has_memory else []
    elif system == "htcondor":
        _adapt_to_htcondor(options, batch, setup_file)


def _adapt_to_htcondor(options: dict[str, Any], batch: Batch, setup_file: Path) -> None:
    directives = {"should_transfer_files": "YES", "transfer_executable": "false", "transfer_output_files": '""'}
    directives["transfer_input_files"] = str(setup_file)
    if "walltime" in options:
        directives["allowed_execute_duration"] = options.pop("walltime")
    if options.pop("account", None):
        directives["accounting_group"] = batch["account"]
    directives |= {
        name.strip(): value.strip() for name, value in (d.split("=", 1) for d in batch.get("directives", []))
    }
    if "log_directory" in batch:
        logs = {"Output": "out", "Error": "err"}
        directives = {
            key: f"{batch['log_directory']}/ringcode-$(ClusterId).{end}" for key, end in logs.items()
        } | directives
    options |= {
        "disk": batch.get("disk", "1GB"),
        "job_script_prologue": [f". ./{setup_file.name}"],
        "job_extra_directives": directives,
        "job_directives_skip": ["RequestMemory"] if "memory" not in batch else [],
    }


def _pbs_resources(batch: Batch) -> dict[str, Any]:
    """A directive that asks for nodes takes the place of the usual request, since the two would clash."""
    if any(re.search(r"-l.*\b(nodes|select)=|-l(nodes|select)=", line) for line in batch.get("directives", [])):
        return {"job_directives_skip": ["select="]}
    megabytes = ceil_div(parse_bytes(batch["memory"]), 2**20) if "memory" in batch else None
    if batch["system"] == "torque":
        return {"resource_spec": f"nodes=1:ppn={batch['cores']}" + (f",mem={megabytes}mb" if megabytes else "")}
    return {} if megabytes else {"resource_spec": f"select=1:ncpus={batch['cores']}"}


def _walltime(seconds: int, system: str) -> str:
    if system == "htcondor":
        return str(seconds)
    if system == "lsf":
        return "{}:{:02}".format(*divmod(ceil_div(seconds, 60), 60))
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"
