"""Reading a cluster file, which says how to ask a batch system for workers."""

import re
from collections.abc import Iterator
from typing import Any

from ringcode_batch.clusters.systems import SYSTEMS
from ringcode_batch.experiments.sweep_options import SWEEP_OPTIONS
from ringcode_engine.base.errors import refuse, shown
from ringcode_engine.base.forms import OneOf, Passing
from ringcode_engine.base.messages import Message
from ringcode_engine.base.validation import String, document_problems, shaped, table
from ringcode_engine.base.values import plain
from ringcode_engine.files.documents import parse_toml, refuse_newer

CLUSTER_FORMAT = 1


_COUNT = shaped(SWEEP_OPTIONS["workers"].form)
_SIZE = Passing(
    'a size such as "8GB"',
    lambda size: isinstance(size, str) and re.fullmatch(r"(?i)[1-9]\d*(\.\d+)? ?[MGT]i?B?", size),
)
_LINE = Passing("a line of text in quotes", lambda text: isinstance(text, str) and text.strip() and text.isprintable())


_DOCUMENT = table(
    {"system": shaped(OneOf(list(SYSTEMS), "system")), "cores": _COUNT},
    {"format": Any, "jobs": _COUNT, "worker_timeout": shaped(SWEEP_OPTIONS["worker_timeout"].form)}
    | dict.fromkeys(("memory", "disk"), shaped(_SIZE))
    | dict.fromkeys(("walltime", "queue", "account", "interface", "scheduler_interface"), shaped(_LINE))
    | dict.fromkeys(("python", "log_directory"), shaped(_LINE))
    | dict.fromkeys(("prologue", "directives"), list[String]),
)


def read_cluster_file(content: bytes, name: str) -> dict[str, Any]:
    batch = {key: plain(value) for key, value in parse_toml(content, name).items()}
    refuse_newer(batch, name, CLUSTER_FORMAT)
    refuse(document_problems(_DOCUMENT, batch, name))
    for key in batch.keys() & {"queue", "account"}:  # the job script adds the quotes
        batch[key] = re.sub(r"""^(["'])(.*)\1$""", r"\2", batch[key])
    refuse(Message(problem, place=name) for problem in _system_problems(batch))
    return batch


def _system_problems(batch: dict[str, Any]) -> Iterator[str]:
    system, directives = batch["system"], batch.get("directives", [])
    if system == "sge" and batch["cores"] > 1 and not any("-pe" in line.split() for line in directives):
        example = f'directives = ["-pe smp {batch["cores"]}"]'
        yield f"SGE gives a job several cores only in a parallel environment. Name your site's, as in {example}."
    yield from _value_problems(batch)
    if system != "htcondor":
        if "disk" in batch:
            yield "disk applies only to htcondor. Drop it."
        return
    if "queue" in batch:
        yield "HTCondor has no queues. Drop queue."
    yield from (
        f'the directive {shown(line)} must have the form "name = value".' for line in directives if "=" not in line
    )


def _value_problems(batch: dict[str, Any]) -> Iterator[str]:
    name, system = batch["system"], SYSTEMS[batch["system"]]
    walltime = batch.get("walltime")
    if walltime and walltime_seconds(walltime) is None and not re.fullmatch(system.own_walltime, walltime):
        yield f'walltime is {shown(walltime)}, but must have the form "04:00:00", or with days "1-12:00:00".'
    for key in ("queue", "account", "log_directory"):
        if found := re.search(system.unquotable, batch.get(key, "")):
            yield f"{key} holds {shown(found[0])}, which a job script for {name} cannot take. Choose another {key}."
    if name == "htcondor" and " " in batch.get("account", ""):
        yield "account holds a space, which an accounting group of HTCondor cannot. Check its name."
    if not re.fullmatch(r"[\w.:@-]*", batch.get("interface", "")):
        yield f'interface is {shown(batch["interface"])}, but must be the name of a network interface, such as "ib0".'


def walltime_seconds(walltime: str) -> int | None:
    """`None` unless it is in a form that means the same everywhere: with seconds, or with days before a hyphen.

    >>> walltime_seconds("36:00:00"), walltime_seconds("1-12"), walltime_seconds("36:00")
    (129600, 129600, None)
    """
    if not re.fullmatch(r"\d+-\d+(:\d+){0,2}|\d+:\d+:\d+", walltime):
        return None
    days, _, clock = walltime.rpartition("-")
    parts = map(int, [days or "0", *clock.split(":")])
    return sum(count * seconds for count, seconds in zip(parts, (86_400, 3_600, 60, 1), strict=False))
