"""What a scenario's rows hold, beyond the columns that every row has."""

from __future__ import annotations

from dataclasses import dataclass

from ringcode_engine.planning.schemes import Scheme

BUILT_MEASURES = ("transceivers", "wavelengths")
ASKABLE_MEASURES = (*BUILT_MEASURES, "seconds")
"""Asking for any of these has every plan built, measured and timed, so all of them are then recorded."""
BOTH_CODINGS = (False, True)


@dataclass(frozen=True)
class Recording:
    """This is no part of a scenario's id: a study that later asks for more keeps its scenarios."""

    codings: tuple[bool, ...] = BOTH_CODINGS
    measured: bool = False
    """Whether every plan is built, for the measures that only a plan has."""
    named: tuple[str, ...] = ()
    """The settings from after format 1 that the study names. Each is a column, even at its default."""

    def __or__(self, other: Recording) -> Recording:
        return Recording(
            tuple(sorted({*self.codings, *other.codings})),
            self.measured or other.measured,
            tuple(dict.fromkeys(self.named + other.named)),
        )

    def codings_of(self, scheme: Scheme) -> tuple[bool, ...]:
        """A scheme that never codes keeps its one row in a study of coded plans, as it does in `plan`."""
        return tuple(coding for coding in scheme.codings if coding in self.codings) or scheme.codings

    def lacks(self, asked: Recording) -> str | None:
        """What rows recorded so lack of those asked for, in words."""
        if missing := set(asked.codings) - set(self.codings):
            return "coded plans" if True in missing else "uncoded plans"
        return "the measures that need a built plan" if asked.measured and not self.measured else None
