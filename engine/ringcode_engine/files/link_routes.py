"""From a draft's links to those of its instance. A table may give a link's way as the sites that its light passes."""

import re
from collections.abc import Sequence
from typing import Any

from ringcode_engine.base.errors import InputError, collecting, refuse, shown
from ringcode_engine.files.draft import DraftLink
from ringcode_engine.model.instance import Instance
from ringcode_engine.model.links import LONG_WAY, SHORT_WAY, Fibre, ListedLink, listed_links
from ringcode_engine.model.options import Protection


def links_on(instance: Instance, drafts: Sequence[DraftLink]) -> tuple[ListedLink, ...]:
    problems, kept, unpaired = list[str](), list[DraftLink](), list[object]()
    for draft in drafts:
        with collecting(problems, draft.place):
            entry = _with_way(draft, instance.fibre)
            # An order lists a duplicated link as its two halves, each with its route.
            if draft.route and entry["protection"] == Protection.DUPLICATED:
                alike = frozenset(entry["ends"]), entry["line"], entry["channel"]
                if (twin := (alike, entry["way"] != LONG_WAY)) in unpaired:
                    unpaired.remove(twin)
                    continue
                unpaired.append((alike, entry["way"] == LONG_WAY))
            kept.append(draft._replace(entry=entry))
    with collecting(problems):
        entries, lines = [draft.entry for draft in kept], instance.price_list.lines
        links = listed_links(entries, instance.fibre, lines, lambda index: kept[index].place)
    refuse(problems)
    return links


def _with_way(draft: DraftLink, fibre: Fibre) -> Any:
    if not draft.route or not all(site in fibre.position for site in draft.entry["ends"]):
        return draft.entry
    ends, route = draft.entry["ends"], re.sub(r"(?i)^via ", "", draft.route)
    parts = {route, *route.split(" - "), *(part.strip() for part in re.split(r"[,;>/\u2013-]", route))}
    passed = [fibre.position[site] for site in parts - {*ends} if site in fibre.position]
    is_direct = not passed and (parts >= {*ends} or route.casefold() == "direct")
    fitting = [
        name
        for name, way in zip((SHORT_WAY, LONG_WAY), fibre.ways(ends), strict=True)
        if (way.spans.bit_count() == 1 if is_direct else passed and all(way.spans >> place & 1 for place in passed))
    ]
    if len(fitting) == 1 or draft.entry["protection"] == Protection.SWITCHED:
        return draft.entry | {"way": next(iter(fitting), None)}
    raise InputError(
        f"the route {shown(draft.route)} does not tell which way round the ring the link is lit. "
        f"Write {SHORT_WAY} or {LONG_WAY}, or name a site that its light passes."
    )
