"""The plan that schemes return and users get: its plain data, with the figures that follow from it."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

from ringcode_engine.base.values import plain
from ringcode_engine.bounds.cheap import scope_bound
from ringcode_engine.bounds.cost import cost_bound
from ringcode_engine.model.bound import BOUND_KEYS, Bound, Scope, named_scopes
from ringcode_engine.model.channels import terahertz
from ringcode_engine.model.options import LIMITS_SINCE, SPACINGS, Objective
from ringcode_engine.model.plan import PLAN_FORMAT, PlanData, SiteBill
from ringcode_engine.verify.cards import cards, coding_ends, cost_of, inventory, missing, summed
from ringcode_engine.verify.check import Findings, examine
from ringcode_engine.verify.delay import delays
from ringcode_engine.verify.delivery import Delivery


@dataclass(frozen=True)
class Plan(PlanData):
    """Lightpaths that give every receiver of every group the data of all its senders."""

    picture: ClassVar[Callable[["Plan"], str]]
    """What `draw` calls. The engine has no charts, so the package `ringcode` sets it."""

    @cached_property
    def ports(self) -> int:
        """The cost: all transmitters and receivers."""
        return sum(lightpath.ports for lightpath in self.lightpaths)

    @property
    def downstream(self) -> int | None:
        """The ports of the lightpaths that leave the hub; `None` on an un-hubbed ring."""
        if self.topology != "hub":
            return None
        return sum(path.ports for path in self.lightpaths if path.source == self.instance.hub)

    def bound(self, scope: Scope) -> Bound:
        """The highest bound that is known for these plans of the instance, with this plan's protection."""
        known = [scope_bound(self.instance, scope), *(proof for proof in self.proofs if proof.scope.covers(scope))]
        _, value, method = max(known, key=lambda bound: bound.value)
        return Bound(scope, value * self.copies, method)

    @cached_property
    def copies(self) -> int:
        """How many times every service needs each of its ports."""
        return min(self.required_of(group).copies for group in self.instance.groups)

    @property
    def cards(self) -> int:
        """Duplex line ports. Of each line, a site needs the larger of its transmitters and its receivers."""
        return len(self.once(cards)) if self.equipment else self.transceivers

    @cached_property
    def cost(self) -> float | None:
        """Of a plan with `equipment`: the price of all its items, or without a price list, its cards."""
        if not self.equipment:
            return None
        cost: float = plain(cost_of(summed(self.once(inventory))))
        return cost

    @cached_property
    def cost_to_buy(self) -> float | None:
        """Its `cost` without what is in service, which is the instance's `links` or a kept plan."""
        if not self.equipment:
            return None
        cost: float = plain(cost_of(summed(missing(self))))
        return cost

    @cached_property
    def cost_bound(self) -> float | None:
        """No plan for the same request has a lower `cost`. A plan that costs so little need not exist."""
        if not self.equipment:
            return None
        scope = Scope(self.topology, coding=self.coding, limits=self.limits)
        bound: float = plain(
            max(self.solver_cost_bound, cost_bound(self.instance, scope, self.equipment, self.protection))
        )
        return bound

    @property
    def cost_status(self) -> str | None:
        """`optimal` if the cost is proved to be the least, and else `feasible`."""
        return self.equipment and ("optimal" if self.cost == self.cost_bound else "feasible")

    @property
    def objective(self) -> float:
        """What a search makes small: the cost of a plan with `equipment`, and else its ports or its transceivers."""
        return getattr(self, self.minimise) if self.cost is None else self.cost

    @property
    def chosen_limits(self) -> dict[str, Any]:
        """Those in force, but for whole clients where the equipment implies them."""
        implied = ("whole_clients",) if self.equipment else ()
        return {name: value for name, value in self.limits.in_force.items() if name not in implied}

    @property
    def needs_met(self) -> bool:
        """Whether every service has the protection, the delay and the diversity that it asks for."""
        return not self.findings.unmet

    @cached_property
    def bounds(self) -> dict[str, Bound]:
        """Every bound by its key in a plan file, with its `value` and its `method`."""
        return {key: self.bound(scope) for key, scope in named_scopes(self.topology, self.coding, self.limits).items()}

    @cached_property
    def lower_bound(self) -> int:
        """No plan of this topology and protection has fewer ports. A plan with this many need not exist."""
        return self.bound(Scope(self.topology)).value

    @property
    def bound_method(self) -> str:
        """How `lower_bound` was proved: `site-counts`, `relayed-slots` or `solver`."""
        return self.bound(Scope(self.topology)).method

    @property
    def uncoded_bound(self) -> int:
        """No plan without coding has fewer ports."""
        return self.bound(Scope(self.topology, coding=False)).value

    @property
    def limited_bound(self) -> int:
        """No plan with this one's limits, and without coding if this one may not code, has fewer ports."""
        return self.bounds["limited_bound"].value

    @property
    def transceiver_bound(self) -> int:
        """None of the plans that `limited_bound` speaks of has fewer transceivers."""
        return self.bounds["transceiver_bound"].value

    def bound_figures(self) -> dict[str, Any]:
        """The keys that format 2 has for bounds. A bound on ports is left out where it says nothing new."""
        left_out = {
            "uncoded_bound": self.uncoded_bound == self.lower_bound,
            "limited_bound": self.limited_bound == (self.lower_bound if self.coding else self.uncoded_bound),
        }
        figures: dict[str, Any] = {}
        for key, bound in self.bounds.items():
            if not left_out.get(key):
                figures |= {key: bound.value, BOUND_KEYS[key]: bound.method}
        return figures

    @property
    def gap(self) -> float:
        """How far the ports lie above the lower bound, as a fraction of it."""
        return self.ports / self.lower_bound - 1

    @property
    def status(self) -> str:
        """`optimal` at the lower bound, `scheme-optimal` if `exact` finished, else `feasible`."""
        if self.ports == self.lower_bound:
            return "optimal"
        return "scheme-optimal" if self.search_finished else "feasible"

    @cached_property
    def findings(self) -> Findings:
        """What the checker finds in this plan's plain data."""
        return examine(self)

    @property
    def delivery(self) -> Delivery:
        """What came of pushing random bytes through the slots."""
        return self.findings.delivery

    @property
    def hops(self) -> int:
        """The rounds until every receiver has everything."""
        return self.delivery.hops

    @property
    def transceivers(self) -> int:
        """Duplex units: each site needs the larger of its transmitters and its receivers."""
        return sum(site.transceivers for site in self.bill)

    @property
    def wavelengths(self) -> int:
        """The number of different wavelengths in use."""
        return len({lightpath.wavelength for lightpath in self.lightpaths})

    @cached_property
    def codes(self) -> bool:
        """Whether any slot is coded."""
        return any(slot.coded for lightpath in self.lightpaths for slot in lightpath.slots)

    @property
    def coded_slots(self) -> int:
        """The slots that hold a combination, and not a unit as it was produced."""
        return sum(slot.coded for lightpath in self.lightpaths for slot in lightpath.slots)

    @property
    def coding_ports(self) -> int:
        """The transmitters that send a coded slot, and the receivers that have a use for one."""
        return len(self.once(coding_ends)) if self.codes else 0

    @property
    def utilisation(self) -> float:
        """The share of the lightpaths' slots that are filled, from 0 to 1."""
        room = sum(self.line_of(number).slots for number in range(len(self.lightpaths)))
        return sum(len(lightpath.slots) for lightpath in self.lightpaths) / room

    @property
    def bill(self) -> tuple[SiteBill, ...]:
        """Each site's ports, in ring order."""
        sending = Counter(lightpath.source for lightpath in self.lightpaths)
        tapping = Counter(site for lightpath in self.lightpaths for site in lightpath.receivers)
        return tuple(SiteBill(site, sending[site], tapping[site]) for site in self.instance.ring)

    @property
    def longest_km(self) -> float | None:
        """The farthest that any light travels, by the longer way if it is protected. `None` without lengths."""
        figures = self.findings.figures
        return max(figures.km) if figures and figures.km else None

    @cached_property
    def delays_ms(self) -> dict[str, float]:
        """For each group, the time until its last receiver has everything. Empty without lengths."""
        return self.once(delays) if self.instance.km and self.findings.figures else {}

    @property
    def delay_ms(self) -> float | None:
        """The delay of the slowest group. `None` without lengths."""
        return max(self.delays_ms.values(), default=None)

    @property
    def format(self) -> int:
        """The oldest file format that can hold this plan."""
        if self.labels or self.takers or self.equipment or self.protections:
            return 3
        newer = (
            self.fibres != 1,
            self.positions,
            self.kept,
            self.proofs or "bound_method" in self.stated,
            self.minimise != Objective.PORTS,
            self.spacing != SPACINGS[0],
        )
        of_limits = (LIMITS_SINCE.get(name, PLAN_FORMAT) for name in self.limits.in_force)
        return max(2 if any(newer) else 1, self.instance.format, *of_limits)

    def figures(self) -> dict[str, Any]:
        """The plan file without its instance and lightpaths."""
        names = (
            "topology", "scheme", "coding", "ports", "downstream", "lower_bound", "status", "hops",
            "wavelengths", "uncoded_ports", "cut_short", "version", "seed", "effort",
        )  # fmt: skip
        newer = ("fibres", "protection", "transceivers", "minimise", "spacing") if self.format > 1 else ()
        distances = ("longest_km", "delay_ms", "relay_ms") if self.instance.km else ()
        design = ("equipment", "cost", "cost_to_buy", "cost_bound", "cost_status", "cards", "needs_met")
        figures = {
            name: getattr(self, name) for name in (*(design if self.equipment else ()), *names, *newer, *distances)
        }
        return figures | (self.bound_figures() if self.format > 1 else {}) | {"limits": self.limits.to_dict()}

    def to_dict(self) -> dict[str, Any]:
        """The content of a plan file."""
        head: dict[str, Any] = {"format": self.format, "instance": self.instance.to_dict()}
        lightpaths = [self._lightpath_entry(number, head["format"]) for number in range(len(self.lightpaths))]
        by_group = {"delays_ms": self.delays_ms} if self.instance.km else {}
        return head | self.figures() | by_group | {"lightpaths": lightpaths}

    def lightpath_figures(self, number: int) -> dict[str, float | None]:
        """The frequency of a lightpath's channel, and with lengths the farthest that its light travels."""
        figures = {"thz": terahertz(self.lightpaths[number].wavelength, self.spacing)}
        counted = self.findings.figures if self.instance.km else None
        return figures | ({"km": counted.km[number]} if counted and counted.km else {})

    def _lightpath_entry(self, number: int, file_format: int) -> dict[str, Any]:
        path, positions = self.lightpaths[number], list(self.positions_of(number))
        entry: dict[str, Any] = {"number": self.labels[number]} if self.labels else {}
        entry |= {"source": path.source, "receivers": list(path.receivers)}
        if self.directions:
            entry |= {fibre: list(taps) for fibre, taps in self.directions[number]._asdict().items()}
        entry["wavelength"] = path.wavelength
        design = {"line": self.lines, "link": self.links, "protection": self.protections}
        entry |= {key: values[number] for key, values in design.items() if values}
        if file_format > 1:
            entry |= self.lightpath_figures(number)
        if positions != list(range(len(positions))):
            entry["positions"] = positions
        slots = [{"group": slot.group, "terms": list(map(list, slot.terms))} for slot in path.slots]
        if self.takers:
            slots = [slot | {"taken_by": list(sites)} for slot, sites in zip(slots, self.takers[number], strict=True)]
        return entry | {"slots": slots}

    def draw(self) -> str:
        """The ring with its lightpaths, as SVG."""
        return type(self).picture(self)

    def _repr_svg_(self) -> str:
        return self.draw()
