"""From an instance to a checked plan."""

import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields, replace
from functools import partial
from typing import Any, NamedTuple

from ringcode_engine.base.declarations import check_options, option, options_of
from ringcode_engine.base.errors import CheckError, InputError, RingcodeError, refuse, shown, suggestion
from ringcode_engine.base.forms import Positive, Typed
from ringcode_engine.base.messages import Drop, Give, Message, Named
from ringcode_engine.base.progress import phase
from ringcode_engine.fibre.growth import Carrier, InUse, Rank, grow
from ringcode_engine.fibre.lay import lay
from ringcode_engine.fibre.wiring_record import recorded
from ringcode_engine.kit.plan import Plan
from ringcode_engine.model.instance import Instance, amended
from ringcode_engine.model.options import Limits, Options, Protection, Topology, with_implied
from ringcode_engine.model.plan import Lightpath
from ringcode_engine.planning.audit import verified
from ringcode_engine.planning.footprint import refuse_too_large
from ringcode_engine.planning.kept import accepted
from ringcode_engine.planning.obstacles import obstacles
from ringcode_engine.planning.proving import proved
from ringcode_engine.planning.schemes import SCHEMES, Scheme, topology_problem, traffic_problem
from ringcode_engine.solvers import best
from ringcode_engine.solvers.search.plans import extension, last_resort_extension
from ringcode_engine.verify.form import malformed


class LimitError(RingcodeError):
    """No plan within the limits was found. `nearest` is the checked plan that came closest."""

    nearest: Plan | None = None


class Entry(NamedTuple):
    """A checked plan, and how it breaks the limits, if it does."""

    plan: Plan
    breaks: dict[str, str]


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
            usual = {name: getattr(keep, name) for name, declared in PLAN_OPTIONS.items() if declared.inherited}
        options = Options.of(usual | with_implied(given))
        if options.topology == Topology.HUB:
            if keep and instance.hub is None and keep.instance.hub in instance.position:
                instance = amended(instance, hub=keep.instance.hub)
            instance = instance.with_hub()
        refuse(_unfit_limits(instance, options.limits))
        if keep:
            keep, instance = accepted(keep, instance, options)
        return cls(instance, options, given.get("time_limit"), keep)

    def started(self) -> Options:
        """The options with the time limit running, from now unless it already is."""
        if self.time_limit is None or self.options.deadline is not None:
            return self.options
        return replace(self.options, deadline=time.monotonic() + self.time_limit)


PLAN_OPTIONS = options_of(Options, Limits, Request)
_RECORDED = [one.name for one in fields(Plan) if one.name in options_of(Options)]
"""The options that a plan keeps a record of."""
_FOR_THE_FIBRE = ("fibres", "protection")


def _unfit_limits(instance: Instance, limits: Limits) -> Iterator[str]:
    if limits.max_km is not None and instance.km is None:
        yield Message(
            Named("max_km"), " needs the length of each span. ", Give("km"), " with the ring, or put them in its file."
        )
    for site in limits.relays or ():
        if site not in instance.position:
            hint = suggestion(site, instance.ring)
            yield Message(Named("relays"), f" names {shown(site)}, which is not on the ring. {hint}")


def make_plan(request: Request, scheme: Scheme) -> Plan:
    """The scheme's checked plan, or a `LimitError` that holds it if it breaks a limit."""
    plan, broken = checked_entry(request, scheme)
    limits = request.options.limits
    if broken:
        if scheme.name == "best":
            error = LimitError("No plan within the limits was found.", *obstacles(plan, limits, broken))
        else:
            error = LimitError(f"{scheme.name} breaks a limit. The scheme best searches within them.", *broken.values())
        error.nearest = plan
        raise error
    return plan


def checked_plan(request: Request, scheme: Scheme) -> Plan:
    """The scheme's plan, which has passed the checker but may break the limits."""
    return checked_entry(request, scheme).plan


def checked_entry(request: Request, scheme: Scheme) -> Entry:
    """A plan has the limits on record only if it meets them."""
    if request.keep:
        return _grown_entry(request, request.keep, scheme)
    instance, options = request.instance, request.started()
    refuse(filter(None, [topology_problem(scheme, options.topology) or traffic_problem(scheme, instance)]))
    if scheme.plan is None:
        raise InputError(f"{scheme.name} builds no plan, and is for sweeps only. Use exact.")
    if not options.coding and False not in scheme.codings:
        raise InputError.of(f"{scheme.name} always codes. ", Drop("coding", False), ", or choose another scheme.")
    options = replace(options, coding=options.coding and True in scheme.codings)
    refuse_too_large(instance, scheme.name)
    with phase(f"{scheme.name}, {'with' if options.coding else 'without'} coding"):
        plan = scheme.plan(instance, options)
    if not isinstance(plan, Plan):
        raise CheckError(f"{scheme.name} returned {shown(plan)}, not a plan. Return PlanBuilder.build().")
    if not scheme.built_in:
        plan = Plan(instance, options.topology, plan.lightpaths)  # only its lightpaths are believed
    record = {name: getattr(options, name) for name in _RECORDED if name not in _FOR_THE_FIBRE}  # `lay` adds those
    plan = replace(plan, instance=instance, scheme=scheme.name, limits=options.limits, **record)
    if options.prove:
        plan = proved(plan, options, improve=scheme.name == "best")
    try:
        if options.fibres == 2 and (scheme.built_in or not any(malformed(plan))):
            plan = lay(plan, options)
        with phase(f"checking the plan of {scheme.name}"):
            verified(plan, within_limits=False)
    except CheckError as error:
        raise CheckError(f"The plan of {scheme.name} failed its check.", *error.messages) from None
    except (TypeError, ValueError, AttributeError) as error:
        if scheme.built_in:
            raise
        raise CheckError(
            f"The plan of {scheme.name} is not made of Lightpath and Slot values ({error}). "
            "Take slots from data() or chain_code()."
        ) from error
    return _entry(plan)


def _grown_entry(request: Request, kept: Plan, scheme: Scheme) -> Entry:
    scratch, breaks = checked_entry(replace(request, keep=None), scheme)
    with phase("planning around the kept plan"):
        grown = _grown(request, kept, scheme)
    record = {name: getattr(scratch, name) for name in ("scheme", "proofs", *_RECORDED)}
    record |= {"coding": scratch.coding or grown.codes, "from_scratch": None if breaks else scratch}
    plan = replace(grown, limits=request.options.limits, **record)
    with phase("checking the grown plan"):
        return _entry(verified(recorded(plan), within_limits=False))


def _grown(request: Request, kept: Plan, scheme: Scheme) -> Plan:
    """`best` fills spare slots first. Any other scheme gives the new traffic lightpaths of its own."""
    options = request.started()
    fixed = [other for other in SCHEMES.values() if other.plan and other.plan is not best.plan]
    searching: list[Carrier] = [extension, last_resort_extension, *(partial(_carry_if_able, other) for other in fixed)]

    def grown(carriers: Sequence[Carrier], coding: bool) -> Plan:
        return grow(kept, request.instance, replace(options, coding=coding), carriers)

    uncoded = None
    if scheme.plan is best.plan:
        plan = uncoded = grown(searching, coding=False)
        if options.coding:
            plan = min(uncoded, grown(searching, coding=True), key=lambda plan: Rank.of(plan, options)[:-1])
    else:
        plan = grown([partial(_carry, scheme)], options.coding)
        if plan.codes and not kept.codes:  # the change order says what the new kind of equipment saves
            uncoded = grown(searching, coding=False)
    if plan.codes and uncoded and not uncoded.codes and not Rank.of(uncoded, options).broken_limits:
        return replace(plan, uncoded_ports=uncoded.ports)
    return plan


def _carry(scheme: Scheme, rest: Instance, options: Options, in_use: InUse) -> list[Lightpath]:
    one_fibre = replace(options, fibres=1, protection=Protection.NONE, prove=False)
    return [*in_use.lightpaths, *checked_plan(Request(rest, one_fibre), scheme).lightpaths]


def _carry_if_able(scheme: Scheme, rest: Instance, options: Options, in_use: InUse) -> list[Lightpath] | None:
    try:
        return _carry(scheme, rest, options, in_use)
    except InputError:
        return None


def _entry(plan: Plan) -> Entry:
    breaks = plan.findings.broken_limits
    return Entry(replace(plan, limits=Limits()) if breaks else plan, breaks)
