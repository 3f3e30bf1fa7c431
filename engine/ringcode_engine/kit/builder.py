"""From streams to a plan: grooming at each source, then wavelengths."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from ringcode_engine.base.errors import InputError, shown, suggestion
from ringcode_engine.kit.packing.solve import pack_quickly
from ringcode_engine.kit.packing.streams import Stream
from ringcode_engine.kit.plan import Plan
from ringcode_engine.kit.wavelengths import colour
from ringcode_engine.model.instance import Instance
from ringcode_engine.model.names import site_name, site_names
from ringcode_engine.model.options import Options
from ringcode_engine.model.plan import Lightpath, Slot


class PlanBuilder:
    """Collects who sends what to whom, and makes a plan of it.

    >>> from ringcode import Group, data
    >>> chat = Group("chat", ["A", "B", "C"], rate=1)
    >>> builder = PlanBuilder(Instance(g=4, groups=[chat]), Options())
    >>> for member in chat.members:
    ...     builder.send(member, chat.members, data(chat, member))
    >>> builder.build().ports
    9
    """

    def __init__(self, instance: Instance, options: Options) -> None:
        self._instance = instance
        self._options = options
        self._lit: list[tuple[str, tuple[str, ...], tuple[Slot, ...]]] = []
        self._streams: dict[str, list[tuple[tuple[str, ...], list[Slot]]]] = defaultdict(list)

    def send(self, source: str, receivers: Iterable[str], slots: Iterable[Slot]) -> None:
        """Add a stream. It fills what whole lightpaths it can, and its remainder may share one.

        The source is dropped from the receivers, so a group's members can be passed as they are.
        """
        source = site_name(source)
        taps, stream = self._taps(source, receivers), list(slots)
        whole = len(stream) - len(stream) % self._instance.g
        self.light(source, taps, stream[:whole])
        if taps and stream[whole:]:
            self._streams[source].append((taps, stream[whole:]))

    def light(self, source: str, receivers: Iterable[str], slots: Sequence[Slot]) -> None:
        """Give these slots lightpaths of their own, as many as they need."""
        g, source = self._instance.g, site_name(source)
        if taps := self._taps(source, receivers):
            self._lit += [(source, taps, tuple(slots[first : first + g])) for first in range(0, len(slots), g)]

    def build(self) -> Plan:
        """Pack each source's remainders into lightpaths, and assign wavelengths."""
        instance, options = self._instance, self._options
        for source in list(self._streams):
            streams = self._streams.pop(source)
            sizes = [Stream(len(slots), frozenset(taps)) for taps, slots in streams]
            for shared in pack_quickly(sizes, instance.g).lightpaths:
                taps = [site for index in shared for site in streams[index][0]]
                self.light(source, taps, [slot for index in shared for slot in streams[index][1]])
        arcs = [(instance.position[source], instance.span(source, taps)) for source, taps, _ in self._lit]
        wavelengths = colour(arcs, len(instance.ring), min(1, options.effort))
        lightpaths = tuple(
            Lightpath(source, taps, wavelength, slots)
            for (source, taps, slots), wavelength in zip(self._lit, wavelengths, strict=True)
        )
        return Plan(instance, options.topology, lightpaths, coding=options.coding)

    def _taps(self, source: str, receivers: Iterable[str]) -> tuple[str, ...]:
        sites = set(site_names([receivers] if isinstance(receivers, str) else receivers))
        for site in (source, *sites):
            if site not in self._instance.position:
                raise InputError(f"{shown(site)} is not on the ring. {suggestion(site, self._instance.ring)}")
        return self._instance.in_ring_order(sites - {source})
