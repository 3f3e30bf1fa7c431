"""What a user gives beside an experiment: where to run it, and how far."""

from dataclasses import dataclass

from ringcode_batch.experiments.trial_sets import TrialsForm
from ringcode_engine.base import caps
from ringcode_engine.base.declarations import check_options, option, options_of
from ringcode_engine.base.disk import PathLike
from ringcode_engine.base.errors import InputError
from ringcode_engine.base.forms import Flag, Positive, Typed, Whole
from ringcode_engine.base.messages import Drop, Give, Named

MOST_WORKERS = 10_000


@dataclass(frozen=True)
class SweepOptions:
    out: PathLike | None = option(
        None, Typed(example="DIR"), "Results folder", "Where the rows go. By default, that is results/NAME."
    )
    trials: int | str | range | None = option(
        None, TrialsForm(), "Trials in each scenario",
        "A trial is one random ring, and more give narrower intervals. This wins over the experiment's number.",
    )  # fmt: skip
    seed: int | None = option(
        None, Whole(0, caps.SEED), "Seed", "The same seed draws the same random rings. This wins over the experiment's."
    )
    precision: float | None = option(
        None, Positive(most=100), "Precision",
        "Stop a scenario once its savings or differences are known within this many percentage points.",
    )  # fmt: skip
    workers: int | None = option(
        None, Whole(1, MOST_WORKERS), "Workers", "The number of worker processes. By default, each core gets one."
    )
    scheduler: str | None = option(None, Typed(example="ADDRESS"), "Scheduler", "Use a running Dask scheduler.")
    cluster: PathLike | None = option(
        None, Typed(example="FILE.toml"), "Cluster file", "Submit workers to Slurm, PBS, SGE, LSF or HTCondor."
    )
    worker_timeout: float | None = option(
        None, Positive(), "Longest wait for a worker", "Give up after this many seconds with no worker."
    )
    in_process: bool = option(
        False, Flag(), "Without Dask", "Compute in this very process, where a debugger can stop in your own scheme."
    )

    def __post_init__(self) -> None:
        check_options(self)
        places = [name for name in ("scheduler", "cluster", "in_process") if getattr(self, name)]
        if len(places) > 1:
            raise InputError.of(Give(places[0]), " or ", Named(places[1]), ", not both.")
        if self.workers and (self.scheduler or self.in_process):
            raise InputError.of(Named(places[0]), " starts no workers of its own. ", Drop("workers"), ".")


SWEEP_OPTIONS = options_of(SweepOptions)
