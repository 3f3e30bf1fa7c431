"""How one member works out one unit from coded slots, as a sum that a reader can check by hand."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ringcode_engine.base.gf256 import PAYLOAD_BYTES, Span, scale
from ringcode_engine.kit.plan import Plan
from ringcode_engine.model.plan import Slot
from ringcode_engine.verify.delivery import Decoded, Sent


class Part(NamedTuple):
    """Something that a site holds, and the factor with which it enters the sum."""

    slot: Slot
    source: str | None
    """`None` for the site's own data."""
    payload: int
    factor: int = 1

    @property
    def product(self) -> int:
        return scale(self.payload, self.factor)


class Decoding(NamedTuple):
    found: Decoded
    parts: list[Part]
    """The XOR of their products is the payload that was found."""


def shown_bytes(payload: int) -> str:
    """The first two bytes in hex. Coding works byte by byte, so they add up without the others."""
    return payload.to_bytes(PAYLOAD_BYTES, "big")[:2].hex(" ")


def simplest_decoding(plan: Plan, story: Sequence[Sent | Decoded]) -> Decoding | None:
    """Of the first member that has to decode. `None` if every unit arrives as it was sent."""
    for group in plan.instance.groups:
        for site in group.receivers:
            if found := list(_decodings(plan, story, group.name, site)):
                return min(found, key=lambda one: (sum(part.factor != 1 for part in one.parts), len(one.parts)))
    return None


def _decodings(plan: Plan, story: Sequence[Sent | Decoded], group: str, site: str) -> Iterator[Decoding]:
    learnt = [event for event in story if isinstance(event, Decoded) and (event.group, event.site) == (group, site)]
    held = [Part(Slot(group, ((one.member, one.unit, 1),)), None, one.payload) for one in learnt if not one.hop]
    for event in sorted(event for event in story if isinstance(event, Sent)):
        path = plan.lightpaths[event.lightpath]
        if site in path.receivers and path.slots[event.slot].group == group:
            held.append(Part(path.slots[event.slot], path.source, event.payload))
    columns = {(one.member, one.unit): 1 << 8 * column for column, one in enumerate(learnt)}
    # Each equation carries a mark in place of its bytes, so the marks of a solution are its factors.
    knows = Span(len(held))
    for index, part in enumerate(held):
        knows.learn(sum(columns[member, unit] * factor for member, unit, factor in part.slot.terms), 1 << 8 * index)
    for one in learnt:
        factors = (knows.compute(columns[one.member, one.unit]) or 0).to_bytes(len(held), "little")
        parts = [part._replace(factor=factor) for part, factor in zip(held, factors, strict=True) if factor]
        if any(part.slot.coded for part in parts):
            yield Decoding(one, parts)
