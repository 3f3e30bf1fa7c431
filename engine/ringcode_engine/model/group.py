"""The traffic. One kind of group covers all-to-all exchanges, multicasts, collections and circuits."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from ringcode_engine.base.errors import refuse, shown
from ringcode_engine.base.forms import OneOf, Positive, Whole
from ringcode_engine.base.values import plain
from ringcode_engine.model.names import name_problem, site_name, site_names
from ringcode_engine.model.options import Protection

NEEDS = ("protection", "max_delay_ms", "diverse_from")
"""What a service can ask for, beyond being carried."""


_PROTECTIONS = tuple(Protection)


class Role(NamedTuple):
    """What one member does in its group."""

    rate: int | None
    """`None` if it sends nothing."""
    receives: bool


@dataclass(frozen=True, repr=False)
class Group:
    """Senders, each with a rate of its own, and receivers that each need the units of every other sender.

    In the paper's groups, all the members send at one rate and all of them receive:

    >>> Group("video", ["A", "B", "C"], rate=2).need_of("A")
    4
    >>> studio = Group("studio", senders={"A": 40, "B": 24}, receivers=["A", "B", "D"])
    >>> studio.members, studio.need_of("A"), studio.need_of("D")
    (('A', 'B', 'D'), 24, 64)
    """

    name: str
    members: tuple[str, ...]
    """Every site that sends or receives."""
    rate: int
    """The rate of the largest sender."""
    client: str | None = None
    """The client signal that the rates were given as, such as `10GbE`."""
    client_rate: int | None = None
    """The units of one client, where a sender's rate is several clients."""
    roles: tuple[Role, ...] | None = None
    """One for each member, or `None` if they all send `rate` and all receive."""
    protection: Protection | None = None
    """The least that every link on its route must have. `None` leaves that to the plan's option."""
    max_delay_ms: float | None = None
    diverse_from: str | None = None
    """Another group. No one cut, failed card or lost relay site may take down both."""

    def __init__(
        self,
        name: str,
        members: Iterable[str] | None = None,
        rate: int | None = None,
        client: str | None = None,
        client_rate: int | None = None,
        roles: Iterable[Role] | None = None,
        protection: str | None = None,
        max_delay_ms: float | None = None,
        diverse_from: str | None = None,
        *,
        senders: Mapping[str, int] | None = None,
        receivers: Iterable[str] | None = None,
    ) -> None:
        if senders is not None or receivers is not None:
            if members is not None or rate is not None or not isinstance(senders, Mapping) or receivers is None:
                refuse([f"group {shown(name)}: give members and a rate, or senders={{'A': 8}} and receivers=['B']."])
            members, roles = _roles(senders or {}, site_names(receivers or ()))
        members = site_names(members)
        if roles is not None:
            roles = tuple(Role(*role) for role in roles)
            largest = max((role.rate for role in roles if type(role.rate) is int), default=1)
            if rate not in (None, largest) or len(roles) != len(members):
                refuse([f"group {shown(name)}: each member has a role and a rate of its own. Make a new Group."])
            rate, roles = largest, None if all(role == (largest, True) for role in roles) else roles
        vars(self).update(
            name=site_name(name), members=members, rate=plain(rate), client=client,
            client_rate=plain(client_rate), roles=roles, max_delay_ms=plain(max_delay_ms),
            protection=Protection(protection) if protection in _PROTECTIONS else protection,
            diverse_from=None if diverse_from is None else site_name(diverse_from),
        )  # fmt: skip

    def __repr__(self) -> str:
        """The call that makes this group."""
        traffic = f"members={self.members!r}, rate={self.rate!r}"
        if not self.all_to_all:
            traffic = f"senders={self.senders!r}, receivers={self.receivers!r}"
        several = f", client_rate={self.client_rate!r}" if self.client_rate is not None else ""
        needs = "".join(f", {name}={value!r}" for name, value in self.needs.items())
        return f"Group(name={self.name!r}, {traffic}, client={self.client!r}{several}{needs})"

    @property
    def needs(self) -> dict[str, Any]:
        """Those of `NEEDS` that it states."""
        return {name: value for name in NEEDS if (value := getattr(self, name)) is not None}

    def asks_beyond(self, protection: str) -> bool:
        """Whether it needs anything but the protection that a plan gives to every service."""
        return self.protection not in (None, protection) or (self.max_delay_ms, self.diverse_from) != (None, None)

    @property
    def client_size(self) -> int:
        """The units of its largest client."""
        return min(self.client_rate or self.rate, self.rate)

    @property
    def signal(self) -> str:
        """What one of its clients is called."""
        return self.client or f"{self.client_size}-slot"

    @property
    def is_two_way(self) -> bool:
        """Whether this is a circuit whose two ends send each other the same."""
        return self.all_to_all and len(self.members) == 2

    @property
    def all_to_all(self) -> bool:
        """Whether this is the paper's kind of group: all send at one rate, and all receive."""
        return self.roles is None

    @cached_property
    def senders(self) -> Mapping[str, int]:
        """The units that each sender produces."""
        return {site: role.rate for site, role in self._members_roles() if role.rate is not None}

    @cached_property
    def receivers(self) -> tuple[str, ...]:
        """The sites that need the units of every sender but themselves."""
        return tuple(site for site, role in self._members_roles() if role.receives)

    @cached_property
    def total(self) -> int:
        """The units that all the senders produce."""
        return sum(self.senders.values())

    def need_of(self, receiver: str) -> int:
        """The units that this receiver has to get."""
        return self.total - self.senders.get(site_name(receiver), 0)

    @property
    def need(self) -> int:
        """The most units that any receiver has to get."""
        return max(map(self.need_of, self.receivers), default=0)

    def clients(self, sender: str, g: int) -> list[range]:
        """The runs of a sender's units that `whole_clients` keeps together: a client, up to a wavelength of it."""
        rate = self.senders[site_name(sender)]
        size = self.client_rate or rate
        return [
            range(first, min(first + g, start + size, rate))
            for start in range(0, rate, size)
            for first in range(start, min(start + size, rate), g)
        ]

    def client_ports(self, g: int) -> dict[str, int]:
        """The duplex ports at each member: one for each client that it sends, or else for each that it receives."""
        sent = {sender: len(self.clients(sender, g)) for sender in self.senders}
        ports, every = dict(sent), sum(sent.values())
        return ports | {site: max(sent.get(site, 0), every - sent.get(site, 0)) for site in self.receivers}

    def to_dict(self) -> dict[str, Any]:
        """The group as an instance file has it."""
        sites: dict[str, Any] = {"members": list(self.members), "rate": self.rate}
        if not self.all_to_all:
            sites = {"senders": dict(self.senders), "receivers": list(self.receivers)}
        extras = {"client": self.client, "client_rate": self.client_rate}
        return {"name": self.name} | sites | {key: value for key, value in extras.items() if value} | self.needs

    def problems(self) -> Iterator[str]:
        """What is wrong with the group, apart from the names of its sites."""
        yield from filter(None, [name_problem(self.name)])
        if self.client_rate is not None:
            yield from Whole(1).problems("client_rate", self.client_rate)
        if self.protection is not None:
            yield from OneOf(_PROTECTIONS, "protection").problems("", self.protection)
        if self.max_delay_ms is not None:
            yield from Positive().problems("max_delay_ms", self.max_delay_ms)
        if self.roles is None:
            yield from Whole(1).problems("the rate", self.rate)
            if len(self.members) < 2:
                listed = f"only {shown(self.members[0])}" if self.members else "no members"
                yield f"it has {listed}. A group needs at least two; in a cell, put ; between them."
            return
        rates = [(site, role.rate) for site, role in self._members_roles() if role.rate is not None]
        for site, rate in rates:
            yield from Whole(1).problems(f"the rate of {shown(site)}", rate)
        if not rates:
            yield "it has no sender. Give at least one site a rate."
        elif not any(role.receives for role in self.roles):
            yield "it has no receiver other than its sender. Name a site that needs the data."

    def _members_roles(self) -> Iterator[tuple[str, Role]]:
        return zip(self.members, self.roles or [Role(self.rate, True)] * len(self.members), strict=True)


def _roles(senders: Mapping[str, int], receivers: tuple[str, ...]) -> tuple[list[str], list[Role]]:
    """The senders come first. A name that is given twice stays twice, for the instance's checks to find."""
    # A missing rate becomes 0, which those checks refuse.
    rates = [(site_name(site), 0 if rate is None else plain(rate)) for site, rate in senders.items()]
    if len(rates) > 1 and len(receivers) == 1:  # nobody needs what a lone receiver produces
        rates = [(site, rate) for site, rate in rates if site != receivers[0] or type(rate) is not int or rate < 1]
    listeners, roles = list(receivers), []
    for site, rate in rates:
        if receives := site in listeners:
            listeners.remove(site)
        roles.append(Role(rate, receives and len(rates) > 1))  # a lone sender has nothing to receive
    return [site for site, _ in rates] + listeners, roles + [Role(None, True)] * len(listeners)
