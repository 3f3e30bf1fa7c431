"""From an instance to a checked plan."""

import time
from dataclasses import dataclass, replace

from ringcode_engine.bounds import wavelength_bound
from ringcode_engine.check import broken_limits, verified
from ringcode_engine.errors import CheckError, InputError, LimitError, refuse, shown
from ringcode_engine.instance import Instance
from ringcode_engine.options import Limits, Options, Topology
from ringcode_engine.plan import Plan
from ringcode_engine.schemes.table import Scheme, topology_problem
from ringcode_engine.values import plain, positive_problems


@dataclass(frozen=True)
class Request:
    """An instance with the options that every scheme gets for it."""

    instance: Instance
    options: Options
    time_limit: float | None = None

    @classmethod
    def of(
        cls,
        instance: Instance,
        *,
        topology: Topology | None = None,
        coding: bool = True,
        max_hops: int | None = None,
        max_wavelengths: int | None = None,
        whole_clients: bool = False,
        effort: float = 1,
        time_limit: float | None = None,
        seed: int = 1,
    ) -> "Request":
        topology = topology or ("unhubbed" if instance.hub is None else "hub")
        options = Options(topology, coding, Limits(max_hops, max_wavelengths, whole_clients), effort, seed)
        refuse([] if time_limit is None else positive_problems("time_limit", plain(time_limit)))
        return cls(instance.with_hub() if topology == "hub" else instance, options, plain(time_limit))

    def started(self) -> Options:
        """The options with the time limit running, from now unless it already is."""
        if self.time_limit is None or self.options.deadline is not None:
            return self.options
        return replace(self.options, deadline=time.monotonic() + self.time_limit)


def make_plan(request: Request, scheme: Scheme) -> Plan:
    """The scheme's checked plan, or a `LimitError` that holds it if it breaks a limit."""
    plan = checked_plan(request, scheme)
    limits = request.options.limits
    if broken := broken_limits(plan, limits):
        if scheme.name == "best":
            error = LimitError("No plan within the limits was found.", *obstacles(plan, limits, broken))
        else:
            error = LimitError(f"{scheme.name} breaks a limit. The scheme best searches within them.", *broken.values())
        error.nearest = plan
        raise error
    return with_limits(plan, limits)


def checked_plan(request: Request, scheme: Scheme) -> Plan:
    """The scheme's plan, which has passed the checker but may break the limits."""
    instance, options = request.instance, request.started()
    refuse(filter(None, [topology_problem(scheme, options.topology)]))
    if scheme.plan is None:
        raise InputError(f"{scheme.name} builds no plan, and is for sweeps only. Use exact.")
    if not options.coding and False not in scheme.codings:
        raise InputError(f"{scheme.name} always codes. Drop --no-coding, or choose another scheme.")
    options = replace(options, coding=options.coding and True in scheme.codings)
    plan = scheme.plan(instance, options)
    if not isinstance(plan, Plan):
        raise CheckError(f"{scheme.name} returned {shown(plan)}, not a plan. Return PlanBuilder.build().")
    if not scheme.built_in:
        plan = Plan(instance, options.topology, plan.lightpaths)  # only its lightpaths are believed
    plan = replace(
        plan,
        instance=instance,
        scheme=scheme.name,
        coding=options.coding,
        seed=options.seed,
        effort=options.effort,
    )
    try:
        return verified(plan)
    except CheckError as error:
        raise CheckError(f"The plan of {scheme.name} failed its check.", *error.problems) from None
    except (TypeError, ValueError, AttributeError) as error:
        if scheme.built_in:
            raise
        raise CheckError(
            f"The plan of {scheme.name} is not made of Lightpath and Slot values ({error}). "
            "Take slots from data() or chain_code()."
        ) from error


def with_limits(plan: Plan, limits: Limits) -> Plan:
    """The plan with the limits that it meets on record, without running its bytes through again."""
    stamped = replace(plan, limits=limits)
    vars(stamped)["delivery"] = plan.delivery
    return stamped


def obstacles(plan: Plan, limits: Limits, broken: dict[str, str]) -> list[str]:
    reasons = []
    if "max_hops" in broken:
        reasons.append("--max-hops is in the way: data that passes the hub takes 2 hops. Allow 2, or drop the hub.")
    if "max_wavelengths" in broken:
        floor = wavelength_bound(plan.instance, plan.topology)
        if floor > (limits.max_wavelengths or 0):
            why = f"every plan needs at least {floor} wavelengths. Allow more, or raise g."
        else:
            others = "".join(
                f", or relax --{name.replace('_', '-')}" for name in ("max_hops", "whole_clients") if vars(limits)[name]
            )
            why = f"no fewer than {plan.wavelengths} were reached. Allow that many, or raise --effort{others}."
        reasons.append(f"--max-wavelengths {limits.max_wavelengths} is in the way: {why}")
    return reasons or list(broken.values())
