"""From an instance to a checked plan."""

from collections.abc import Sequence
from dataclasses import fields, replace
from functools import partial
from typing import NamedTuple

from ringcode_engine.base.declarations import options_of
from ringcode_engine.base.errors import CheckError, InputError, RingcodeError, refuse, shown
from ringcode_engine.base.messages import Drop
from ringcode_engine.base.progress import phase
from ringcode_engine.fibre.growth import Carrier, InUse, Rank, grow
from ringcode_engine.fibre.lay import lay
from ringcode_engine.fibre.wiring_record import recorded
from ringcode_engine.kit.plan import Plan
from ringcode_engine.model.instance import Instance
from ringcode_engine.model.options import Limits, Options, Protection
from ringcode_engine.model.plan import Lightpath, relabelled
from ringcode_engine.planning.audit import verified
from ringcode_engine.planning.footprint import refuse_too_large
from ringcode_engine.planning.obstacles import nothing_found, obstacles
from ringcode_engine.planning.proving import proved
from ringcode_engine.planning.request import Request
from ringcode_engine.planning.schemes import SCHEMES, Scheme, topology_problem, traffic_problem
from ringcode_engine.solvers import designs
from ringcode_engine.solvers.search.plans import extension, last_resort_extension
from ringcode_engine.verify.form import malformed
from ringcode_engine.verify.limits import broken_limits


class LimitError(RingcodeError):
    """No plan within the limits was found. `nearest` is the checked plan that came closest."""

    nearest: Plan | None = None


class Entry(NamedTuple):
    """A checked plan, and how it breaks the limits, if it does."""

    plan: Plan
    breaks: dict[str, str]


_RECORDED = [one.name for one in fields(Plan) if one.name in options_of(Options)]
"""The options that a plan keeps a record of."""
_FOR_THE_FIBRE = ("fibres", "protection", "equipment")


def make_plan(request: Request, scheme: Scheme) -> Plan:
    """The scheme's checked plan, or a `LimitError` that holds it if it breaks a limit."""
    plan, broken = checked_entry(request, scheme)
    if broken:
        if scheme.name == "best":
            error = LimitError(f"{nothing_found(broken)}.", *obstacles(plan, request.options, broken))
        else:
            what = "misses a need" if "needs" in broken else "breaks a limit"
            error = LimitError(f"{scheme.name} {what}. The scheme best searches within them.", *broken.values())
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
    instance, options = (request if scheme.uses_links else request.for_any_scheme()).instance, request.started()
    refuse(filter(None, [topology_problem(scheme, options.topology) or traffic_problem(scheme, instance)]))
    if scheme.plan is None:
        raise InputError(f"{scheme.name} builds no plan, and is for sweeps only. Use exact.")
    if not options.coding and False not in scheme.codings:
        raise InputError.of(f"{scheme.name} always codes. ", options.to_allow_coding, ", or choose another scheme.")
    options = replace(options, coding=options.coding and True in scheme.codings)
    refuse_too_large(instance, scheme.name)
    with phase(f"{scheme.name}, {'with' if options.coding else 'without'} coding"):
        plan = scheme.plan(instance, options)
    if not isinstance(plan, Plan):
        raise CheckError(f"{scheme.name} returned {shown(plan)}, not a plan. Return PlanBuilder.build().")
    if not scheme.built_in:
        plan = Plan(instance, options.topology, plan.lightpaths)  # only its lightpaths are believed
    record = {name: getattr(options, name) for name in _RECORDED if name not in _FOR_THE_FIBRE}  # `lay` adds those
    plan = relabelled(plan, instance=instance, scheme=scheme.name, limits=options.limits, **record)
    if options.prove and not designs.is_design(instance, options):  # a design spends more work on its own bound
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
    instance, limits = request.instance, request.options.limits
    is_design = designs.is_design(instance, request.options) or bool(kept.protections)
    if is_design and scheme.name != "best":
        fault = f"{scheme.name} cannot add to a plan with equipment, needs, headroom or an open span. "
        raise InputError.of(fault, Drop("scheme"), ", or ", Drop("keep"), ".")
    scratch, breaks = checked_entry(replace(request, keep=None), scheme)
    with phase("planning around the kept plan"):
        grow_by = partial(_grown, scheme)
        grown = (partial(designs.grown, by_search=grow_by) if is_design else grow_by)(kept, instance, request.started())
    record = {name: getattr(scratch, name) for name in ("scheme", "proofs", *_RECORDED)}
    record |= {"coding": scratch.coding or grown.codes, "from_scratch": None if breaks else scratch}
    if broken_limits(kept, Limits(headroom=limits.headroom)):  # its fuller links stay, so the plan cannot claim that
        limits = replace(limits, headroom=None)
    else:
        record["solver_cost_bound"] = scratch.solver_cost_bound
    plan = replace(grown, limits=limits, **record)
    with phase("checking the grown plan"):
        return _entry(verified(recorded(plan), within_limits=False))


def _grown(scheme: Scheme, kept: Plan, instance: Instance, options: Options) -> Plan:
    """`best` fills spare slots first. Any other scheme gives the new traffic lightpaths of its own."""
    fixed = [other for other in SCHEMES.values() if other.plan and other.plan is not designs.plan]
    searching: list[Carrier] = [extension, last_resort_extension, *(partial(_carry_if_able, other) for other in fixed)]

    def grown(carriers: Sequence[Carrier], coding: bool) -> Plan:
        return grow(kept, instance, replace(options, coding=coding), carriers)

    uncoded = None
    if scheme.plan is designs.plan:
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
