"""Counted work, which makes a search or a proof repeat on any machine."""

from dataclasses import dataclass

from ringcode_engine.base.progress import Phase
from ringcode_engine.model.options import Options

WORK = 20e9  # for a proof at effort 1. A unit of work is roughly a nanosecond of one core


@dataclass
class Budget:
    """Work is counted in steps of the solvers. The clock matters only under a time limit."""

    options: Options
    progress: Phase
    spent: float = 0
    work: float = WORK
    """All that may be spent at effort 1."""

    @property
    def left(self) -> float:
        return max(0, self.work * self.options.effort - self.spent) if self.options.seconds_left else 0

    @property
    def used(self) -> float:
        return min(1, self.spent / (self.work * self.options.effort))

    def allows(self, share: float) -> float:
        """The work for a step that may take this share of the whole."""
        return min(self.left, share * self.work * self.options.effort)

    def spend(self, work: float) -> None:
        self.spent += work
        self.progress.done = self.used
