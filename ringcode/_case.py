"""The public function for a business case, and what the command shares with it."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from ringcode._keywords import takes
from ringcode._planning import PlanLike, kept_plan, load, load_plan
from ringcode_engine.base.declarations import only, options_of
from ringcode_engine.base.errors import CheckError, InputError, collecting, refuse, shown, suggestion
from ringcode_engine.base.values import as_list
from ringcode_engine.cases.case import Case
from ringcode_engine.cases.designs import WhatIf, designs_of
from ringcode_engine.files.overrides import NO_FILE, Overrides
from ringcode_engine.kit.plan import Plan
from ringcode_engine.model.instance import Instance
from ringcode_engine.orders.claims import checked
from ringcode_engine.planning.price import Price
from ringcode_engine.planning.request import PLAN_OPTIONS
from ringcode_engine.planning.schemes import find_scheme

if TYPE_CHECKING:
    from ringcode._planning import InstanceLike

Keywords = Mapping[str, Any]
CASE_OPTIONS = options_of(Overrides, Price) | PLAN_OPTIONS
_EITHER_OR = (("line", "g"), ("both_ways", "one_way"))


@takes(CASE_OPTIONS)
def case(
    instance: InstanceLike,
    variants: Mapping[str, Keywords] | None = None,
    plans: Mapping[str, PlanLike] | Sequence[PlanLike] = (),
    *,
    progress: Callable[[str], None] | None = None,
    **options: Any,
) -> Case:
    """What splitters and coding would save on one ring, with the designs side by side.

    They are a wavelength for each pair of sites, and the best at each level of equipment. With `links` or `keep`, one
    more is built around what is in service. `variants` adds what-ifs by name, each with the keywords that it changes,
    which may include a `scheme`. `plans` adds saved plans. `progress` is told of each design as it starts.
    """
    return case_of(partial(load, instance), options, list((variants or {}).items()), plans, progress)


def case_of(
    read: Callable[..., Instance],
    options: Keywords,
    variants: Sequence[tuple[str, Keywords]],
    plans: Mapping[str, PlanLike] | Sequence[PlanLike],
    progress: Callable[[str], None] | None = None,
) -> Case:
    """`read` takes the keywords of `load`. A variant reads the ring again, since its options may change that."""
    base, what_ifs, problems = _what_if(read, options), [], list[str]()
    for name, changes in variants:
        with collecting(problems, f"variant {shown(name)}"):
            what_ifs.append((name, _what_if(read, _changed(options, changes))))
    refuse(problems)
    saved = [(name, _checked(name, plan)) for name, plan in _named(plans)]
    return Case(tuple(designs_of(base, what_ifs, saved, progress)))


def _changed(options: Keywords, changes: Keywords) -> dict[str, Any]:
    """A variant starts from scratch, unless it names what is in service itself."""
    if not isinstance(changes, Mapping):
        raise InputError(f"{shown(changes)} is not a table of options, such as {{'headroom': 20}}.")
    known = [*CASE_OPTIONS, "scheme"]
    refuse(f"there is no option {shown(name)}. {suggestion(name, known)}" for name in changes if name not in known)
    replaced = {name for pair in _EITHER_OR if changes.keys() & pair for name in pair}
    inherited = {name: value for name, value in options.items() if name not in replaced}
    return inherited | {"links": NO_FILE, "keep": None} | dict(changes)


def _what_if(read: Callable[..., Instance], options: Keywords) -> WhatIf:
    return WhatIf(
        read(**only(options_of(Overrides), options)),
        only(PLAN_OPTIONS, options) | {"keep": kept_plan(options.get("keep"))},
        Price.of(**only(options_of(Price), options)),
        find_scheme(options.get("scheme", "best")),
    )


def _named(plans: Mapping[str, PlanLike] | Sequence[PlanLike]) -> list[tuple[str, PlanLike]]:
    if isinstance(plans, Mapping):
        return list(plans.items())
    listed = enumerate(as_list(plans), start=1)
    return [(f"Plan {number}" if isinstance(one, Plan | Mapping) else str(one), one) for number, one in listed]


def _checked(name: str, plan: PlanLike) -> Plan:
    try:
        return checked(plan if isinstance(plan, Plan) else load_plan(plan), within_limits=False)
    except CheckError as error:
        raise InputError(f"{name} fails its check. Use the file as it was written.", *error.messages) from None
