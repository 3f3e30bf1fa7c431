"""Line signals, and the units that each client signal takes on them. docs/inputs.md gives the sources."""

import math
import re
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property

from ringcode_engine.base.errors import InputError, shown, suggestion
from ringcode_engine.model.signals import spelling

MEGABITS = {"k": Fraction(1, 1000), "M": Fraction(1), "G": Fraction(1000), "T": Fraction(10**6)}

# The fixed containers of ITU-T G.709: the slots that each takes on OTU2, OTU3, OTU4 and OTUCn, and its clients.
_CONTAINERS = {
    "ODU0": ((1, 1, 1, 1), ("1GbE", "GbE", "1G", "1.25G", "STM-1", "STM-4", "OC-3", "OC-12", "1GFC", "SD-SDI")),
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


@dataclass(frozen=True)
class Line:
    name: str
    g: int
    clients: dict[str, int] = field(compare=False)
    unit_megabits: Fraction = field(compare=False)

    @property
    def megabits(self) -> Fraction:
        return self.g * self.unit_megabits

    def client_units(self, name: str) -> int | None:
        return self._by_spelling.get(spelling(name))

    def bit_rate_units(self, megabits: Fraction) -> int:
        """Rounded up, but never more than a standard container of at least that rate takes."""
        roomy = (units for rate, units in self._standard_rates.items() if rate >= megabits)
        return min([math.ceil(megabits / self.unit_megabits), *roomy])

    @cached_property
    def _by_spelling(self) -> dict[str, int]:
        return {spelling(client): units for client, units in self.clients.items()}

    @cached_property
    def _standard_rates(self) -> dict[Fraction, int]:
        rates = {name: units for name, units in self.clients.items() if re.fullmatch(r"[\d.]+[MG]", name)}
        return {Fraction(name[:-1]) * MEGABITS[name[-1]]: units for name, units in rates.items()}


def _line(name: str, g: int, clients: dict[str, int], unit_megabits: Fraction) -> Line:
    return Line(name, g, {client: units for client, units in clients.items() if units <= g}, unit_megabits)


def _otn(name: str, g: int, kind: int, unit_megabits: int) -> Line:
    fixed = {client: slots[kind] for odu, (slots, clients) in _CONTAINERS.items() for client in (odu, *clients)}
    slot = _LEAST_SLOT_MEGABITS[kind]
    flexible = {client: math.ceil(rate * _FLEXIBLE_OVERHEAD / slot) for client, rate in _FLEXIBLE.items()}
    return _line(name, g, fixed | flexible, Fraction(unit_megabits))


LINES = {
    line.name: line
    for line in (
        *(_otn(name, g, kind, 1250) for kind, (name, g) in enumerate({"OTU2": 8, "OTU3": 32, "OTU4": 80}.items())),
        *(_otn(f"OTUC{n}", 20 * n, 3, 5000) for n in range(1, 9)),
        *(
            _line(name, _SONET[name], _SONET, _STS1_PAYLOAD)
            for name in ("OC-12", "OC-48", "OC-192", "OC-768", "STM-4", "STM-16", "STM-64", "STM-256")
        ),
    )
}
_LINE_NAMES = LINES | {f"{n}00G": LINES[f"OTUC{n}"] for n in range(1, 9)}


def find_line(name: object) -> Line:
    wanted = spelling(name)
    for known, line in _LINE_NAMES.items():
        if known == name or spelling(known) == wanted:
            return line
    raise InputError(f"There is no line {shown(name)}. {suggestion(name, _LINE_NAMES)}")


def is_client(name: str) -> bool:
    """Whether any line carries a client of this name."""
    return any(LINES[line].client_units(name) for line in ("OTUC8", "OC-768"))
