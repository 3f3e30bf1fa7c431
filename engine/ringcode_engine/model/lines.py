"""Line signals, and the units that each client signal takes on them. docs/inputs.md gives the sources."""

import math
import re
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property

from ringcode_engine.base import caps
from ringcode_engine.base.errors import InputError, shown, suggestion
from ringcode_engine.model.signals import spelling

# The fixed containers of ITU-T G.709: the slots that each takes on OTU2, OTU3, OTU4 and OTUCn, and its clients.
_CONTAINERS = {
    "ODU0": ((1, 1, 1, 1), ("1GbE", "GbE", "FE", "1G", "1.25G", "STM-1", "STM-4", "OC-3", "OC-12", "1GFC", "SD-SDI")),
    "ODU1": ((2, 2, 2, 1), ("2.5G", "OC-48", "STM-16", "2GFC", "HD-SDI", "1.5G-SDI")),
    "ODU2": ((8, 8, 8, 2), ("10GbE", "10G", "OC-192", "STM-64")),
    "ODU2e": ((9, 9, 8, 2), ("10GFC",)),
    "ODU3": ((33, 32, 31, 8), ("40GbE", "40G", "OC-768", "STM-256")),
    "ODU4": ((84, 84, 80, 20), ("100GbE", "100G")),
}
# These ride in an ODUflex, which is sized by the client's bit rate in Mbit/s.
_FLEXIBLE = {
    "25GbE": 25_781.25, "50GbE": 51_562.5, "200GbE": 206_250, "400GbE": 412_500, "800GbE": 825_000,
    "4GFC": 4250, "8GFC": 8500, "16GFC": 14_025, "32GFC": 28_050, "64GFC": 57_800,
    "3G-SDI": 2970, "6G-SDI": 5940, "12G-SDI": 11_880,
}  # fmt: skip
_FLEXIBLE_OVERHEAD = 239 / 238 * 1.0001  # its framing, and its clock's tolerance
_LEAST_SLOT_MEGABITS = (1249.384632, 1254.678635, 1301.683217, 5240.781554)
_SONET = (
    {f"OC-{k}": k for k in (1, 3, 12, 24, 48, 192, 768)}
    | {f"STM-{k}": 3 * k for k in (1, 4, 16, 64, 256)}
    | {"155M": 3, "622M": 12, "2.5G": 48, "10G": 192, "40G": 768}
)
_STS1_PAYLOAD = Fraction("48.384")

# In Mbit/s: the rate of each signal on the wire, and the round rate by which a container or an Ethernet is known.
_EXACT = (
    {"FE": 125, "10GbE": 10_312.5, "40GbE": 41_250, "100GbE": 103_125, "SD-SDI": 270, "HD-SDI": 1485}
    | {"1GFC": 1062.5, "2GFC": 2125, "10GFC": 10_518.75, "ODU2e": 10_399.525}
    | _FLEXIBLE
    | {name: round(size * 51.84, 2) for name, size in _SONET.items() if "-" in name}
)
_ROUND = {"155M": 155, "622M": 622} | {f"{size:g}G": size * 1000 for size in (1, 1.25, 2.5, 10, 40, 100)}
_ETHERNET = {"FE": 100, "GbE": 1000} | {f"{size}GbE": size * 1000 for size in (1, 10, 25, 40, 50, 100, 200, 400, 800)}
_USUAL_MEGABITS = {spelling(name): rate for name, rate in (_EXACT | _ROUND | _ETHERNET).items()}


@dataclass(frozen=True)
class Line:
    name: str
    g: int
    clients: dict[str, int] = field(compare=False)
    unit_megabits: Fraction = field(compare=False)
    """The round rate by which a unit is known."""
    payload_megabits: float | Fraction = field(compare=False)
    """How much of a client's bit rate one unit holds."""

    @property
    def megabits(self) -> Fraction:
        return self.g * self.unit_megabits

    def client_units(self, name: str) -> int | None:
        return self._by_spelling.get(spelling(name))

    def bit_rate_units(self, megabits: Fraction) -> int:
        """A standard signal's rate is that signal. No other takes more than a container of at least its rate."""
        if self.is_standard(megabits):
            return self._standard_rates[float(megabits)]
        roomy = (self.clients[name] for name, rate in _ROUND.items() if rate >= megabits and name in self.clients)
        units = min([math.ceil(megabits / self.payload_megabits), *roomy])
        wavelengths, rest = divmod(megabits, self.megabits)
        return wavelengths * self.g + self.bit_rate_units(rest) if wavelengths and units > self.g else units

    def is_standard(self, megabits: Fraction) -> bool:
        return float(megabits) in self._standard_rates

    @cached_property
    def _by_spelling(self) -> dict[str, int]:
        return {spelling(client): units for client, units in self.clients.items()}

    @cached_property
    def _standard_rates(self) -> dict[float, int]:
        rates = (*_EXACT.items(), *_ROUND.items(), *_ETHERNET.items())
        return {rate: self.clients[name] for name, rate in rates if name in self.clients}


def _line(name: str, g: int, clients: dict[str, int], unit_megabits: Fraction, payload: float | Fraction) -> Line:
    return Line(name, g, {client: units for client, units in clients.items() if units <= g}, unit_megabits, payload)


def _otn(name: str, g: int, kind: int, unit_megabits: int) -> Line:
    fixed = {client: slots[kind] for odu, (slots, clients) in _CONTAINERS.items() for client in (odu, *clients)}
    payload = _LEAST_SLOT_MEGABITS[kind] / _FLEXIBLE_OVERHEAD
    flexible = {client: math.ceil(rate / payload) for client, rate in _FLEXIBLE.items()}
    return _line(name, g, fixed | flexible, Fraction(unit_megabits), payload)


LINES = {
    line.name: line
    for line in (
        *(_otn(name, g, kind, 1250) for kind, (name, g) in enumerate({"OTU2": 8, "OTU3": 32, "OTU4": 80}.items())),
        *(_otn(f"OTUC{n}", 20 * n, 3, 5000) for n in range(1, 9)),
        *(
            _line(name, _SONET[name], _SONET, _STS1_PAYLOAD, _STS1_PAYLOAD)
            for name in ("OC-12", "OC-48", "OC-192", "OC-768", "STM-4", "STM-16", "STM-64", "STM-256")
        ),
    )
}
_LINE_NAMES = LINES | {f"{n}00G": LINES[f"OTUC{n}"] for n in range(1, 9)}
PRICED = _otn("the lines of a price list", caps.G, 2, 1250)
"""They all have the slots of OTU4, however many."""


def has_priced_slots(line: str | None) -> bool:
    """Whether the units of this line can be those of a price list."""
    return LINES.get(line or "", PRICED).unit_megabits == PRICED.unit_megabits


def slots_at(megabits: float) -> int:
    """The slots of 1.25 Gbit/s that a price list's line of this rate has.

    >>> slots_at(10_000), slots_at(400_000)
    (8, 320)
    """
    return int(megabits // 1250)


def find_line(name: object) -> Line:
    wanted = spelling(name)
    for known, line in _LINE_NAMES.items():
        if known == name or spelling(known) == wanted:
            return line
    raise InputError(f"There is no line {shown(name)}. {suggestion(name, _LINE_NAMES)}")


def is_client(name: str) -> bool:
    """Whether any line carries a client of this name."""
    return any(LINES[line].client_units(name) for line in ("OTUC8", "OC-768"))


def is_line(name: str) -> bool:
    return spelling(name) in map(spelling, _LINE_NAMES)


def client_megabits(name: str) -> float | None:
    """The bit rate by which a named client is known, if it has one: 10,000 for 10GbE."""
    return _USUAL_MEGABITS.get(spelling(name))


def named_megabits(name: str) -> float:
    """The rate of a line with this name, such as `OTU4` or `200G`. It is 0 if the name gives none."""
    if is_line(name):
        return float(find_line(name).megabits)
    rate = re.fullmatch(r"(\d{1,6}(?:\.\d+)?)([gt])?", spelling(name))
    return float(rate[1]) * (10**6 if rate[2] == "t" else 1000) if rate else 0
