"""What services ask of a plan, beyond being carried, and whether the ring that they are on lets them ask it."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence

from ringcode_engine.base.errors import MOST_PROBLEMS_SHOWN, shown, suggestion
from ringcode_engine.base.messages import Give, Message
from ringcode_engine.model.group import Group
from ringcode_engine.model.options import Protection
from ringcode_engine.model.prices import Prices

NO_PROTECTION_IF_OPEN = (
    "a ring with an open span has only one way between two sites, so nothing on it can be protected. "
    "Ask for two diverse services instead, one to each end."
)


def rivals(groups: Sequence[Group]) -> dict[str, list[str]]:
    """For each group that has any, the groups that it must be diverse from, whichever of the two says so."""
    found: dict[str, dict[str, None]] = defaultdict(dict)
    for group in groups:
        if group.diverse_from is not None:
            found[group.name][group.diverse_from] = found[group.diverse_from][group.name] = None
    return {name: list(others) for name, others in found.items()}


def need_problems(
    groups: Sequence[Group],
    km: Sequence[float | None] | None,
    prices: Prices | None,
    place_of: Callable[[int], str] = lambda group: "",
) -> Iterator[str]:
    """For groups that are valid in themselves."""
    names, is_open, told = {group.name: None for group in groups}, km is not None and None in km, 0
    for index, group in enumerate(groups):
        found: list[str] = []
        if group.diverse_from == group.name:
            found.append("it cannot be diverse from itself. Name the other service.")
        elif group.diverse_from is not None and (other := str(group.diverse_from)) not in names:
            others = (name for name in names if name != group.name)
            hint = suggestion(other, others) if told < MOST_PROBLEMS_SHOWN and len(names) > 1 else "Add it."
            found.append(f"it is to be diverse from {shown(group.diverse_from)}, but no service has that name. {hint}")
        if group.max_delay_ms is not None and km is None:
            found.append(
                Message("its longest delay needs the length of each span. ", Give("km"), ", with the sites' order.")
            )
        if is_open and group.protection not in (None, Protection.NONE):
            found.append(f"it asks for protection, but {NO_PROTECTION_IF_OPEN}")
        if prices and group.client_size > prices.g:
            found.append(oversize(group, prices.g))
        told += len(found)
        yield from (Message(f"group {shown(group.name)}: ", problem, place=place_of(index)) for problem in found)


def oversize(group: Group, slots: int) -> str:
    return (
        f"its client {f'{group.client} ' if group.client else ''}takes {group.client_size} slots, and the fastest "
        f"line has {slots}. Add a faster line, or write the rate as several smaller clients, as in 4x100GbE."
    )
