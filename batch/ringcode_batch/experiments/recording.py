"""What a scenario's rows hold, beyond the columns that every row has."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from ringcode_batch.experiments.measures import MEASURES, ON_REQUEST, TIMED
from ringcode_engine.base.values import in_a_sentence
from ringcode_engine.planning.schemes import Scheme

_OF_EVERY_PLAN = ("transceivers", "wavelengths")
"""Format 2 records these wherever it builds plans to measure them."""
BOTH_CODINGS = (False, True)


@dataclass(frozen=True)
class Recording:
    """This is no part of a scenario's id: a study that later asks for more keeps its scenarios."""

    codings: tuple[bool, ...] = BOTH_CODINGS
    measured: bool = False
    """Whether every plan is built, for the measures that only a plan has."""
    named: tuple[str, ...] = ()
    """The settings from after format 1 that the study names. Each is a column, even at its default."""
    further: tuple[str, ...] = ()
    """The measures from after format 2 that the study names."""
    own: tuple[str, ...] = ()
    """The user's own measures."""

    @classmethod
    def of(cls, codings: tuple[bool, ...], measures: Sequence[str], named: tuple[str, ...]) -> Recording:
        """Asking for run times has every plan built too, since only that is timed alike for all schemes."""
        built = [name for name in ON_REQUEST if name in measures]
        further = tuple(sorted({*built} - {*_OF_EVERY_PLAN}))
        own = tuple(sorted({*measures} - MEASURES.keys()))
        return cls(codings, bool(built or own) or any(name in measures for name in TIMED), named, further, own)

    @property
    def measures(self) -> tuple[str, ...]:
        """Those that are columns beyond the ones in every row."""
        return (*_OF_EVERY_PLAN, *self.further, *self.own) if self.measured else ()

    def to_dict(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if value or key not in ("further", "own")}

    def __or__(self, other: Recording) -> Recording:
        return Recording(
            tuple(sorted({*self.codings, *other.codings})),
            self.measured or other.measured,
            tuple(dict.fromkeys(self.named + other.named)),
            tuple(sorted({*self.further, *other.further})),
            tuple(sorted({*self.own, *other.own})),
        )

    def codings_of(self, scheme: Scheme) -> tuple[bool, ...]:
        """A scheme that never codes keeps its one row in a study of coded plans, as it does in `plan`."""
        return tuple(coding for coding in scheme.codings if coding in self.codings) or scheme.codings

    def lacks(self, asked: Recording) -> str | None:
        """What rows recorded so lack of those asked for, in words."""
        if missing := set(asked.codings) - set(self.codings):
            return "coded plans" if True in missing else "uncoded plans"
        if not self.measured and asked.measured:
            return "the measures that need a built plan"
        lacking = [name for name in asked.measures if name not in self.measures]
        return in_a_sentence(lacking) if lacking else None
