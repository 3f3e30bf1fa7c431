"""The one table of schemes. The command line, the sweep and the dashboard all read it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from ringcode_engine.base import caps
from ringcode_engine.base.errors import InputError, shown, suggestion
from ringcode_engine.base.messages import Give, Message
from ringcode_engine.kit.packing.subsets import MOST_STREAMS
from ringcode_engine.kit.plan import Plan
from ringcode_engine.model.instance import Instance
from ringcode_engine.model.options import TOPOLOGIES, Options, Topology
from ringcode_engine.model.trials import Counts, Trials
from ringcode_engine.planning.user_code import UserCode, call_guarded, names_own_code, taken_apart, with_parameters
from ringcode_engine.recipes import collectors, hub, light_tree, point_to_point, relay
from ringcode_engine.solvers import best, designs

SchemeFunction = Callable[[Instance, Options], Plan]


@dataclass(frozen=True)
class Scheme:
    name: str
    description: str
    topologies: tuple[Topology, ...]
    plan: SchemeFunction | None
    count: Callable[[Trials, Options], Counts] | None = None
    """The plans' figures for many trials at once. Without it, a sweep builds and checks each plan."""
    codings: tuple[bool, ...] = (False, True)
    revision: str = "1"
    """Changes whenever the scheme's numbers do, so that a results folder never mixes two."""
    seconds: Callable[[int, float], float] = lambda groups, effort: 2e-6 * groups
    """A trial's rough cost from its groups and the effort, which sizes a sweep's parts."""
    reuses_uncoded: bool = False
    """Whether a coded plan reuses the work of the uncoded one before it, and so has to be charged for that too."""
    most_groups: int | None = None
    built_in: bool = True
    any_traffic: bool = True
    """Whether it can carry every kind of group, or only the paper's."""
    uses_links: bool = False
    """Whether it plans around the links in service."""
    yields_its_name: bool = False
    """Whether a user's function may have its name, as one could before this scheme was added."""
    title: str = ""
    """Its name in words, for screens and figures."""


def _subset_seconds(groups: int, effort: float) -> float:
    return 2e-5 * 3.0 ** (groups - 10) if groups <= MOST_STREAMS else effort


def _plan_seconds(groups: int, effort: float) -> float:
    return 2e-3 * groups


_HUB, _UNHUBBED = (Topology.HUB,), (Topology.UNHUBBED,)

SCHEMES = {
    scheme.name: scheme
    for scheme in (
        Scheme(
            "best", "The cheapest plan that a seeded search finds within the limits", TOPOLOGIES, designs.plan,
            revision="4", seconds=best.rough_seconds, reuses_uncoded=True, uses_links=True, title="Best plan found",
        ),
        Scheme(
            "ffd", "The paper's quick way to share part-filled lightpaths: first fit, largest first", _HUB,
            hub.plan_ffd, hub.count_ffd, title="First fit",
        ),
        Scheme(
            "exact", "The paper's cheapest way to share part-filled lightpaths", _HUB, hub.plan_exact, hub.count_exact,
            seconds=_subset_seconds, title="Cheapest sharing",
        ),
        Scheme(
            "pairwise", "The minimum of the paper's integer programme as printed, which can count too few ports", _HUB,
            None, hub.count_pairwise, seconds=_subset_seconds, most_groups=MOST_STREAMS, any_traffic=False,
            title="Printed programme",
        ),
        Scheme(
            "multi-hub", "The paper's uncoded broadcasts from several members of each group", _UNHUBBED,
            collectors.MULTI_HUB.plan, collectors.MULTI_HUB.count, codings=(False,), any_traffic=False,
            title="Several collectors",
        ),
        Scheme(
            "one-hub", "The paper's coded broadcasts from one member of each group", _UNHUBBED,
            collectors.ONE_HUB.plan, collectors.ONE_HUB.count, codings=(True,), any_traffic=False,
            title="One collector",
        ),
        Scheme(
            "hsm", "The paper's hub sharing: each group takes its cheapest layout, and groups share broadcasts",
            _UNHUBBED, collectors.HSM.plan, collectors.HSM.count, any_traffic=False, title="Hub sharing",
        ),
        Scheme(
            "hsm-printed", "The paper's hub sharing to the letter, with one layout for all the groups", _UNHUBBED,
            collectors.plan_printed, collectors.count_printed, any_traffic=False, title="Hub sharing as printed",
        ),
        Scheme(
            "relay", "Each member passes data on to the next few of its group", _UNHUBBED, relay.plan, relay.count,
            any_traffic=False, title="Relay ring",
        ),
        Scheme(
            "star", "Point-to-point lightpaths to and from one centre", TOPOLOGIES, point_to_point.plan_star,
            codings=(False,), seconds=_plan_seconds, title="Star",
        ),
        Scheme(
            "unicast", "Point-to-point lightpaths between every two sites that talk", _UNHUBBED,
            point_to_point.plan_unicast, codings=(False,), seconds=_plan_seconds, title="Direct links",
        ),
        Scheme(
            "light-tree", "Each sender broadcasts to its receivers, and packs its groups onto shared lightpaths",
            _UNHUBBED, light_tree.plan, codings=(False,), seconds=_plan_seconds, title="Light-tree",
        ),
        Scheme(
            "opaque", "Every site receives everything, and sends it on to the next", _UNHUBBED,
            point_to_point.plan_opaque, codings=(False,), seconds=_plan_seconds, yields_its_name=True,
            title="Opaque",
        ),
    )
}  # fmt: skip


def find_scheme(reference: str | SchemeFunction) -> Scheme:
    """A built-in scheme by name, `my.py:function`, or a function."""
    if not names_own_code(reference):
        return built_in_scheme(reference)
    if isinstance(reference, str):
        code = UserCode.of(reference)
        return own_scheme(code.name, code, code.function)
    function, parameters = taken_apart(reference)
    name = with_parameters(getattr(function, "__name__", "custom"), parameters)
    return own_scheme(name, partial(call_guarded, name, reference), function)


def built_in_scheme(name: object) -> Scheme:
    if not (isinstance(name, str) and name in SCHEMES):
        hint = suggestion(name, SCHEMES)
        raise InputError(f"There is no scheme {shown(name)}. {hint} Your own is named as my.py:function.")
    return SCHEMES[name]


def own_scheme(name: str, plan: SchemeFunction, function: object) -> Scheme:
    """`plan` calls the user's function, whose attribute `coding` is `False` if it never codes."""
    if name in SCHEMES and not SCHEMES[name].yields_its_name:
        raise InputError(f"Your function has the name of the built-in scheme {name}. Rename it.")
    coding = getattr(function, "coding", None)
    return Scheme(
        name, "Your own scheme", TOPOLOGIES, plan, codings=(coding,) if isinstance(coding, bool) else (False, True),
        revision="", seconds=_own_seconds, built_in=False, title=name,
    )  # fmt: skip


def _own_seconds(groups: int, effort: float) -> float:
    return 0.1


def topology_problem(scheme: Scheme, topology: str) -> str | None:
    if topology in scheme.topologies:
        return None
    fitting = ", ".join(name for name, other in SCHEMES.items() if topology in other.topologies and other.plan)
    return Message(
        f"The scheme {scheme.name} needs the topology {scheme.topologies[0]}, not {topology}. ",
        Give("topology", str(scheme.topologies[0])),
        f", or choose from {fitting}.",
    )


def traffic_problem(scheme: Scheme, instance: Instance) -> str | None:
    if scheme is SCHEMES["opaque"] and (slots := point_to_point.opaque_slots(instance)) > caps.SLOTS:
        return f"The scheme opaque would fill {slots:,} slots, and the limit is {caps.SLOTS:,}. Choose another scheme."
    other = None if scheme.any_traffic else next((group for group in instance.groups if not group.all_to_all), None)
    if other is None:
        return None
    able = ", ".join(s.name for s in SCHEMES.values() if s.any_traffic and scheme.topologies[0] in s.topologies)
    return (
        f"The scheme {scheme.name} cannot carry group {shown(other.name)}. It is defined only for groups whose "
        f"members all send at one rate and all receive. Choose from {able}."
    )
