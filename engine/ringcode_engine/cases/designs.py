"""The designs of a case: four from scratch, one around what is in service, and the user's own."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from ringcode_engine.base import caps
from ringcode_engine.base.errors import collecting, refuse, shown
from ringcode_engine.base.progress import phase
from ringcode_engine.fibre.changes import has_its_lines
from ringcode_engine.kit.plan import Plan
from ringcode_engine.model.instance import Instance, amended
from ringcode_engine.model.names import name_problem
from ringcode_engine.model.options import Equipment, Options, Topology
from ringcode_engine.planning.kept import repriced
from ringcode_engine.planning.planner import Entry, checked_entry
from ringcode_engine.planning.price import Price, cost_text
from ringcode_engine.planning.request import Request
from ringcode_engine.planning.schemes import SCHEMES, Scheme
from ringcode_engine.verify.cards import facing

PAIRS = "A wavelength for each pair"
LEVELS = {
    Equipment.ORDINARY: "Ordinary equipment",
    Equipment.SPLITTERS: "With splitters",
    Equipment.CODING: "With coding",
}
IN_SERVICE = "Around what is in service"


class Design(NamedTuple):
    name: str
    plan: Plan
    breaks: Mapping[str, str]
    """Why it cannot be ordered, by the name of the limit."""
    price: Price | None = None
    against: str | None = None
    """The design that its saving is counted from."""
    remark: str = ""


class WhatIf(NamedTuple):
    """A ring with the keywords of `Request.of`."""

    instance: Instance
    options: Mapping[str, Any]
    price: Price | None = None
    scheme: Scheme = SCHEMES["best"]

    def request(self) -> Request:
        """It is for a design, so that it has a cost."""
        kept, options = self.options.get("keep"), dict(self.options)
        options["equipment"] = options.get("equipment") or (_level_of(kept) if kept else Equipment.ORDINARY)
        return Request.of(self.instance, **options)

    def from_scratch(self, **changes: Any) -> "WhatIf":
        return self._replace(
            instance=amended(self.instance, links=()), options={**self.options, "keep": None} | changes
        )


def designs_of(
    base: WhatIf,
    variants: Sequence[tuple[str, WhatIf]] = (),
    saved: Sequence[tuple[str, Plan]] = (),
    progress: Callable[[str], None] | None = None,
) -> list[Design]:
    """The saved plans have been checked. Whatever cannot be asked is refused before any search."""
    refuse(_name_problems([name for name, _ in (*variants, *saved)]))
    usual = _usual(base)
    requests, problems = {name: one.request() for name, one in usual.items()}, list[str]()
    for name, variant in variants:
        with collecting(problems, f"variant {shown(name)}"):
            requests[name] = variant.request()
    refuse(problems)
    asked, entries = usual | dict(variants), dict[str, Entry]()
    for number, (name, request) in enumerate(requests.items(), start=1):
        if progress:
            progress(name)
        with phase(f"design {number} of {len(requests)}") as step:
            step.done = (number - 1) / len(requests)
            entries[name] = checked_entry(request, asked[name].scheme)
    levels = [name for name in usual if name != IN_SERVICE]
    found = [entries[name].plan for name in levels]
    entries |= {name: _cheapest(entries[name], found, requests[name]) for name in levels}
    earlier = dict(zip(levels[1:], levels, strict=False))
    designs = [Design(name, *entry, asked[name].price, earlier.get(name)) for name, entry in entries.items()]
    designs = [one if one.name in levels else one._replace(against=_like(one.plan, levels)) for one in designs]
    for name, plan in saved:
        like = _like(plan, levels)
        designs.append(_saved(name, plan, requests[like], entries[like])._replace(price=base.price, against=like))
    return designs


def _name_problems(names: Sequence[str]) -> Iterator[str]:
    if len(names) > caps.WHAT_IFS:
        yield f"There are {len(names):,} variants and saved plans, and the limit is {caps.WHAT_IFS}. Make two cases."
    yield from (f"The name of a design: {problem}" for problem in map(name_problem, names) if problem)
    for name, times in Counter([PAIRS, *LEVELS.values(), IN_SERVICE, *names]).items():
        if times > 1:
            yield f"Two designs are called {shown(name)}. Give each a name of its own."


def _usual(base: WhatIf) -> dict[str, WhatIf]:
    """A kept plan lends its topology and protection to all of them."""
    options = base.request().options
    alike = {name: getattr(options, name) for name in ("topology", "protection", "spacing", "relay_ms")}
    direct = {"topology": Topology.UNHUBBED, "max_hops": 1, "relays": None}
    usual = {PAIRS: base.from_scratch(**alike | direct, equipment=Equipment.ORDINARY)}
    for level, name in LEVELS.items():
        if level != Equipment.CODING or base.options.get("coding", True):
            usual[name] = base.from_scratch(**alike, equipment=level)
    return usual | ({IN_SERVICE: base} if base.instance.links or base.options.get("keep") else {})


def _like(plan: Plan, levels: Sequence[str]) -> str:
    """The best from scratch on the same equipment."""
    name = LEVELS[_level_of(plan)]
    return name if name in levels else levels[-1]


def _level_of(plan: Plan) -> Equipment:
    return plan.equipment or (Equipment.CODING if plan.codes else Equipment.SPLITTERS)


def _cheapest(own: Entry, found: Sequence[Plan], request: Request) -> Entry:
    """Each level takes any plan of another that it allows, so that no luck of a search counts as a saving."""
    for plan in sorted(found, key=lambda plan: plan.objective):
        if (own.breaks or plan.objective < own.plan.objective) and plan.instance == request.instance:
            other = _judged(plan, request.options, own)
            if not other.breaks:
                return other
    return own


def _judged(plan: Plan, options: Options, best: Entry) -> Entry:
    """As an answer to another request, whose own `best` design lends it its bound."""
    numbers = {one: link for link, pair in enumerate(plan.once(facing), start=1) for one in pair}
    has_links = options.equipment == Equipment.ORDINARY and len(numbers) == len(plan.lightpaths)
    plan = replace(
        plan,
        **{name: getattr(options, name) for name in ("topology", "coding", "limits", "relay_ms", "equipment")},
        links=tuple(numbers[one] for one in sorted(numbers)) if has_links else (),
        solver_cost_bound=0 if best.breaks else best.plan.solver_cost_bound,
        uncoded_ports=None,
    )
    faults = plan.findings.faults
    return Entry(plan, plan.findings.broken_limits | ({"ring": faults[0]} if faults else {}))


def _saved(name: str, saved: Plan, request: Request, best: Entry) -> Design:
    """At today's prices, and against today's needs and limits, as far as it is a plan for this ring."""
    instance, own = request.instance, Options(fibres=2, equipment=_level_of(saved))
    plan = replace(saved, instance=replace(saved.instance, links=()))
    if not has_its_lines(plan, instance):
        return Design(name, repriced(plan, plan.instance, own), {"lines": "It has a line that this ring does not."})
    plan = repriced(plan, instance, own)
    if difference := _difference(plan.instance, instance):
        return Design(name, plan, {"services": f"It was made for another ring: {difference}."})
    groups = instance.groups
    if (protection := request.options.protection) != plan.protection:
        groups = tuple(replace(group, protection=group.protection or protection) for group in groups)
    entry = _judged(replace(plan, instance=amended(instance, groups=groups)), request.options, best)
    was = f"At the prices that it was saved with, it cost {cost_text(saved, saved.objective)}."
    is_repriced = saved.instance.prices and saved.cost not in (None, entry.plan.cost)
    return Design(name, *entry, remark=was if is_repriced else "")


def _difference(before: Instance, now: Instance) -> str:
    if before.ring != now.ring:
        return "its sites or their order differ"
    old, new = ({one.name: (one.senders, set(one.receivers)) for one in ring.groups} for ring in (before, now))
    name = next((name for name in old | new if old.get(name) != new.get(name)), None)
    return "" if name is None else f"the service {shown(name)} differs"
