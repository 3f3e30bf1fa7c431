"""Which trials are meant: the first so many, or stretches such as `500:1000`.

>>> (TrialSet.of("500:1000") | TrialSet.of(100)).written
'0:100,500:1000'
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from pydantic_core import CoreSchema, core_schema

from ringcode_engine.base import caps
from ringcode_engine.base.forms import Passing, Whole
from ringcode_engine.base.messages import Message, Named
from ringcode_engine.base.values import plain


@dataclass(frozen=True)
class TrialSet:
    stretches: tuple[range, ...] = ()
    """In order, and apart from each other."""

    @classmethod
    def of(cls, written: Any) -> TrialSet:
        """From a value that fits `TrialsForm`."""
        return cls.covering(_stretches(written) or [range(plain(written))])

    @classmethod
    def covering(cls, stretches: Iterable[range]) -> TrialSet:
        joined: list[range] = []
        for one in sorted(filter(None, stretches), key=lambda one: one.start):
            before = joined.pop() if joined and one.start <= joined[-1].stop else one
            joined.append(range(before.start, max(before.stop, one.stop)))
        return cls(tuple(joined))

    @property
    def written(self) -> int | str:
        """As an experiment file has it."""
        if len(self) == self.stop:
            return self.stop
        return ",".join(f"{one.start}:{one.stop}" for one in self.stretches)

    @property
    def stop(self) -> int:
        return self.stretches[-1].stop if self.stretches else 0

    def below(self, stop: int) -> TrialSet:
        return self.covering(range(one.start, min(one.stop, stop)) for one in self.stretches)

    def __len__(self) -> int:
        return sum(map(len, self.stretches))

    def __or__(self, other: TrialSet) -> TrialSet:
        return self.covering((*self.stretches, *other.stretches))

    def __sub__(self, other: TrialSet) -> TrialSet:
        ends = [0, *(end for one in other.stretches for end in (one.start, one.stop)), self.stop]
        outside = list(map(range, ends[::2], ends[1::2]))
        return self.covering(
            range(max(one.start, gap.start), min(one.stop, gap.stop)) for one in self.stretches for gap in outside
        )


def all_trials(by_scheme: Mapping[str, TrialSet]) -> TrialSet:
    return TrialSet.covering(one for trials in by_scheme.values() for one in trials.stretches)


@dataclass(frozen=True)
class TrialsForm(Whole):
    """A number of trials, or stretches of them."""

    least: float = 1
    most: float = caps.TRIALS

    def schema(self) -> CoreSchema:
        return core_schema.union_schema([super().schema(), Passing(accepts=self._has_trials).schema()])

    def complaint(self, name: str | Named, value: object) -> Message:
        told = super().complaint(name, value)
        if isinstance(value, range) or (isinstance(value, str) and not value.isdecimal()):
            return Message(told, " For the trials 500 to 999, write 500:1000.")
        return told

    def _has_trials(self, value: object) -> bool:
        stretches = _stretches(value)
        return bool(stretches) and all(one.step == 1 and 0 <= one.start < one.stop <= self.most for one in stretches)


def _stretches(written: object) -> list[range]:
    if not isinstance(written, str):
        return [written] if isinstance(written, range) else []
    found = [re.fullmatch(r" *([0-9]{0,12}) *: *([0-9]{1,12}) *", text) for text in written.split(",")]
    return [range(int(one[1] or 0), int(one[2])) for one in found if one] if all(found) else []
