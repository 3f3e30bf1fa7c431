"""What is asked of a scheme: an instance, with options that suit it."""

import time
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from ringcode_engine.base.declarations import check_options, option, options_of
from ringcode_engine.base.errors import refuse, shown, suggestion
from ringcode_engine.base.forms import Positive, Typed
from ringcode_engine.base.messages import Drop, Give, Kind, Message, Named
from ringcode_engine.kit.plan import Plan
from ringcode_engine.model.channels import channel_of
from ringcode_engine.model.instance import Instance, amended, with_notes
from ringcode_engine.model.needs import NO_PROTECTION_IF_OPEN, oversize
from ringcode_engine.model.options import Equipment, Limits, Options, Protection, Topology, with_implied
from ringcode_engine.planning.kept import accepted, unpriced


@dataclass(frozen=True)
class Request:
    """An instance with the options that every scheme gets for it."""

    instance: Instance
    options: Options
    time_limit: float | None = option(
        None, Positive(), "Time limit (s)", "Cut each search short after this many seconds.",
        not_in_studies="its rows would depend on the speed of the machine. Lower the effort instead",
    )  # fmt: skip
    keep: Plan | None = option(
        None, Typed(example="PLAN.json"), "Plan around it",
        "A plan in service. Nothing that carries an unchanged group then moves, and the order is a change order.",
        not_in_studies="each trial is another ring",
    )  # fmt: skip

    def __post_init__(self) -> None:
        check_options(self)

    @classmethod
    def of(cls, instance: Instance, **given: Any) -> "Request":
        """From any of `PLAN_OPTIONS`. What is not given is as in the kept plan, or else as in the paper."""
        given["topology"] = given.get("topology") or None
        given = {name: value for name, value in given.items() if value is not None or not PLAN_OPTIONS[name].inherited}
        keep = given.get("keep")
        usual = {"topology": Topology.UNHUBBED if instance.hub is None else Topology.HUB}
        if keep:
            instance = without_links(instance, "The kept plan says what is in service")
            usual = {name: getattr(keep, name) for name, declared in PLAN_OPTIONS.items() if declared.inherited}
            instance = instance if keep.equipment or "equipment" in given else unpriced(instance, keep)
        options = Options.of(usual | with_implied(_implied_by(instance, usual | given) | given))
        if options.topology == Topology.HUB:
            if keep and instance.hub is None and keep.instance.hub in instance.position:
                instance = amended(instance, hub=keep.instance.hub)
            instance = instance.with_hub()
        refuse([*_unfit_limits(instance, options.limits), *_unfit_options(instance, options)])
        instance = in_slots(instance) if options.equipment else instance
        if keep:
            keep, instance = accepted(keep, instance, options)
        return cls(instance, options, given.get("time_limit"), keep)

    def for_any_scheme(self) -> "Request":
        """Only `best` plans around links in service."""
        return replace(self, instance=without_links(self.instance, "Schemes other than best plan from scratch"))

    def started(self) -> Options:
        """The options with the time limit running, from now unless it already is."""
        if self.time_limit is None or self.options.deadline is not None:
            return self.options
        return replace(self.options, deadline=time.monotonic() + self.time_limit)


PLAN_OPTIONS = options_of(Options, Limits, Request)


def without_links(instance: Instance, reason: str) -> Instance:
    return amended(instance, f"{reason}, so the list of links is not used.", links=()) if instance.links else instance


def in_slots(instance: Instance) -> Instance:
    """With its notes in the words of a design."""
    start = f"{instance.line} has {instance.g} slots"
    notes = [Message(start, *note.parts[1:]) if note.kind is Kind.CAPACITY else note for note in instance.messages]
    return with_notes(instance, notes)


def _implied_by(instance: Instance, values: Mapping[str, Any]) -> dict[str, Any]:
    is_design = instance.prices or instance.links
    equipment = {"equipment": Equipment.ORDINARY} if is_design and not values.get("equipment") else {}
    return equipment | ({"fibres": 2} if instance.is_demanding(values.get("protection", Protection.NONE)) else {})


def _unfit_options(instance: Instance, options: Options) -> Iterator[str]:
    if options.fibres == 1 and instance.is_demanding(options.protection):
        cause = "Services with needs of their own are" if instance.open_span is None else "A ring with an open span is"
        yield Message(f"{cause} planned on two fibres. ", Drop("fibres", 1), ".")
    if options.protection != Protection.NONE and instance.open_span is not None:
        asked = Named("protection", str(options.protection))
        yield Message(asked, f" cannot be had: {NO_PROTECTION_IF_OPEN} ", Drop("protection"), ".")
    for link in (link for link in instance.links if link.ghz and link.ghz % options.spacing):
        fault = f"A link in service has the channel {channel_of(link.ghz or 0)}, which lies between those of the grid. "
        yield Message(fault, Give("spacing", 50), ".")
    for group in instance.groups if options.equipment else ():
        if group.client_rate and group.client_size > instance.g:
            yield f"group {shown(group.name)}: {oversize(group, instance.g)}"


def _unfit_limits(instance: Instance, limits: Limits) -> Iterator[str]:
    if limits.max_km is not None and instance.km is None:
        yield Message(
            Named("max_km"), " needs the length of each span. ", Give("km"), " with the ring, or put them in its file."
        )
    for site in limits.relays or ():
        if site not in instance.position:
            hint = suggestion(site, instance.ring)
            yield Message(Named("relays"), f" names {shown(site)}, which is not on the ring. {hint}")
