"""Input that is valid as it stands, but likely a slip."""

import difflib
import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence

from ringcode_engine.base.errors import shown
from ringcode_engine.base.messages import Give, Message, either, warning
from ringcode_engine.model.group import Group
from ringcode_engine.model.instance import Instance
from ringcode_engine.model.signals import signal_key

MANY_WAVELENGTHS = 5
MOST_WARNINGS = 10


def case_clashes(names: Sequence[tuple[str, str]], what: str) -> Iterator[str]:
    """Names, each after its place, that differ only in case or spacing. Nobody can tell if they are one."""
    folded = {name: " ".join(name.casefold().split()) for name in {name for _, name in names}}
    first: dict[str, tuple[str, str]] = {}
    for place, name in names if len({*folded.values()}) < len(folded) else ():
        first_place, other = first.setdefault(folded[name], (place, name))
        if other != name:
            fault = f"the {what} {shown(name)} differs only in case or spacing from {shown(other)} ({first_place})."
            yield Message(f"{fault} Spell them alike, or make them plainly different.", place=place)


def near_duplicates(groups: Sequence[Group]) -> Iterator[str]:
    """A site that is named once, one keystroke away from another."""
    uses = Counter(site for group in groups for site in group.members)
    seen: dict[str, str] = {}
    for site in uses:
        folded = site.casefold()
        shortened = [folded, *(folded[:cut] + folded[cut + 1 :] for cut in range(len(folded)))] if len(site) > 3 else []
        for other in dict.fromkeys(seen.setdefault(variant, site) for variant in shortened):
            if other != site and 1 in (uses[site], uses[other]) and not _in_one_series(site, other):
                yield warning(
                    f"The sites {shown(other)} and {shown(site)} are taken as two. Is one a slip? ",
                    Give("ring"),
                    " to confirm them.",
                )


def placeholders(sites: Iterable[str]) -> Iterator[str]:
    for site in sites:
        if re.fullmatch(r'(?i)tb[acd]|n/a|unknown|ditto|["?-]+', site):
            yield warning(
                f"{shown(site)} is taken for a site. ", either(Give("only"), "to leave its rows out", Give("ring"))
            )


def unknown_hub(hub: str, sites: Collection[str]) -> Iterator[str]:
    """A hub may be a site of its own, but one that resembles another site is more likely misspelt."""
    if hub not in sites:
        added = f"The hub {shown(hub)} is not among the file's sites, so it is added as a new one."
        near = [site for site in difflib.get_close_matches(hub, sites, n=1) if not _in_one_series(hub, site)]
        yield warning(f"{added} Did you mean {shown(near[0])}?") if near else added


def _in_one_series(first: str, second: str) -> bool:
    """As `Site 1` and `Site 12`, or `rackA` and `rackB`."""
    numbered = re.sub(r"\d", "", first) == re.sub(r"\d", "", second)
    return numbered or (first[:-1] == second[:-1] and not (first[-2:].isalpha() and first[-2:].islower()))


def huge_rates(groups: Sequence[Group], places: Sequence[str], g: int) -> Iterator[str]:
    for group, place in zip(groups, places, strict=True):
        if group.rate >= MANY_WAVELENGTHS * g:
            size = f"has the rate {group.rate}, which is {group.rate / g:.3g} wavelengths for each member"
            cause = (
                ("Is its unit right?",)
                if group.client
                else ("Rates are in units, not in Mbit/s, unless you ", Give("unit", "Mbit/s"), ".")
            )
            yield warning(f"group {shown(group.name)} {size}. ", *cause, place=place)


def about_prices(instance: Instance, places: Sequence[str]) -> Iterator[str]:
    """Where the cost or the design may rest on less than the price list seems to say."""
    if not (prices := instance.prices):
        return
    if not instance.km and any(line.reach_km for line in prices.lines):
        yield warning("The ring has no lengths, so no line's reach is checked. ", Give("km"), ".")
    first = {group.signal: (group, place) for group, place in reversed([*zip(instance.groups, places, strict=True)])}
    for signal, (group, place) in list(reversed(first.items()))[:MOST_WARNINGS] if prices.clients else ():
        if not (port := prices.client(group)):
            yield warning(
                f"a {signal} client port has no price, so it costs nothing. Add it to the prices.", place=place
            )
        elif signal_key(port[0]) != signal_key(signal):
            yield f"A {signal} client is priced as a {port[0]} port, which has the same size."
