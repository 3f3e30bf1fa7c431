"""What the user says beside a file about how to read it."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ringcode_engine.base.declarations import check_options, option
from ringcode_engine.base.errors import InputError, refuse, shown, suggestion
from ringcode_engine.base.forms import Flag, Typed, assignments
from ringcode_engine.base.messages import Give, Message, Named
from ringcode_engine.base.values import as_list
from ringcode_engine.files import units
from ringcode_engine.files.cells import split_sites
from ringcode_engine.files.tables import headers
from ringcode_engine.model.instance import G_MEANING
from ringcode_engine.model.lines import is_client
from ringcode_engine.model.names import site_name

BLANK = "(blank)"
"""Among the values of `only`: an empty cell."""
ROWS = "rows"
"""Among the headers of `only`: the numbers of the rows themselves."""
NO_FILE = "none"
"""For `prices` and `links`: go without any."""
FOR_TABLES = ("both_ways", "one_way", "unit", "column", "only")


def _is_assignments(value: Any) -> bool:
    return all(isinstance(name, str) for name in (value if isinstance(value, Mapping) else as_list(value)))


@dataclass(frozen=True)
class Overrides:
    """These win over the file. Once they are checked, `column` and `only` are tables by header."""

    g: int | None = option(None, Typed(example="N", value_type=int), "g", G_MEANING)
    line: str | None = option(
        None, Typed(), "Line",
        "The signal on each wavelength, such as OTU4. It fixes g, and lets rates be client signals, such as 10GbE.",
    )  # fmt: skip
    hub: str | None = option(None, Typed(example="SITE"), "Hub", "A site through which all data must pass.")
    ring: Sequence[str] | None = option(
        None, Typed(example="A,B,C"), "Sites in ring order", "The sites in the direction of the light, as in A,B,C."
    )
    sheet: str | Sequence[str] | None = option(None, Typed(repeats=True), "Sheets", "The sheets of a workbook to plan.")
    both_ways: bool = option(False, Flag(), "Both ways", "Each circuit of a table or a matrix runs in both directions.")
    one_way: bool = option(False, Flag(), "One way", "Each circuit runs only from its first site, or its row.")
    unit: str | None = option(
        None, Typed(example="UNIT"), "Bare numbers are",
        "What a rate such as 10 means in a table: a bit rate such as Gbit/s or MB/s, a number of clients such as "
        "10GbE, or units. It is rounded up to whole units.",
    )  # fmt: skip
    km: Sequence[float | None] | str | None = option(
        None, Typed(example="12,8,30"), "Span lengths (km)",
        "A span is the fibre between two neighbours. Give the km from each site to the next, as in 12,8,30. "
        "The word open stands for a span that has no fibre.",
    )  # fmt: skip
    prices: Any = option(
        None, Typed(example="FILE"), "Price list",
        f"A table or a JSON file with the prices of cards, client ports and switches. {NO_FILE} plans without any.",
    )  # fmt: skip
    links: Any = option(
        None, Typed(example="FILE"), "Links in service",
        "A table or a JSON file with the ends, line and protection of each link in service. A design uses them, and "
        f"buys only what is missing. {NO_FILE} designs from scratch.",
    )  # fmt: skip
    column: Any = option(
        None, Typed('a table such as {"Side A": "A end"}', _is_assignments, example="HEADER=MEANING", repeats=True),
        "Columns", f"What a column means, as in Side A=A end. The meanings are {', '.join(headers.MEANINGS)}.",
    )  # fmt: skip
    only: Any = option(
        None, Typed('a table such as {"Status": ["Live"]}', _is_assignments, example="HEADER=A,B", repeats=True),
        "Rows to keep",
        f"Keep only the rows that have one of these values, as in Status=Live,Ordered or Year=2028. {ROWS}=2-40 keeps "
        "rows by their numbers.",
    )  # fmt: skip
    strict: bool = option(False, Flag(), "Strict", "Refuse the file if its reading gives any warning.")

    def __post_init__(self) -> None:
        check_options(self)
        if self.both_ways and self.one_way:
            raise InputError.of(Give("both_ways", True), " or ", Named("one_way", True), ", not both.")
        vars(self).update(unit=_unit(self.unit), column=_meanings(self.column), only=_kept(self.only))

    @property
    def is_empty(self) -> bool:
        others = (value for name, value in vars(self).items() if name not in ("column", "only"))
        return not (self.column or self.only) and all(value is None or value is False for value in others)

    @property
    def sites(self) -> list[Any]:
        """Those of `ring`."""
        ring = split_sites(self.ring) if isinstance(self.ring, str) else self.ring
        return [] if ring is None else list(map(site_name, ring))


def row_ranges(key: str, texts: Sequence[str]) -> list[range]:
    """From texts such as `2-40` and `45`, which `only` holds under this key."""
    found = [re.fullmatch(r"(\d{1,9})(?: ?[-:] ?(\d{1,9}))?", text) for text in texts]
    if not all(each and int(each[1]) <= int(each[2] or each[1]) for each in found):
        raise InputError.of(Named("only", {key: texts}), " must give the numbers of rows, as in 2-40,45.")
    return [range(int(each[1]), int(each[2] or each[1]) + 1) for each in found if each]


def _unit(text: object) -> str | None:
    if text is None or text == units.ROUND_UP or (isinstance(text, str) and is_client(text)):
        return text
    if not (unit := units.unit_named(str(text))):
        raise InputError(f"There is no unit {shown(text)}. {suggestion(text, units.USUAL)}")
    return unit


def _by_header(name: str, value: Any, form: str) -> Mapping[str, Any]:
    return value if isinstance(value, Mapping) else assignments(name, as_list(value or []), form)


def _meanings(value: Any) -> dict[str, str]:
    """Of several for one header, the last counts."""
    meanings = {
        key: str(text).rpartition(",")[2].strip() for key, text in _by_header("column", value, "HEADER=MEANING").items()
    }
    refuse(
        Message(
            Named("column", {key: text}),
            f": there is no meaning {shown(text)}. {suggestion(text, headers.MEANINGS + headers.RING_MEANINGS)}",
        )
        for key, text in meanings.items()
        if not headers.is_meaning(text)
    )
    return {key: headers.IGNORE if headers.word(text) == headers.IGNORE else text for key, text in meanings.items()}


def _kept(value: Any) -> dict[str, list[str]]:
    return {
        key: [str(each).strip() or BLANK for each in (split_sites(own) if isinstance(own, str) else as_list(own))]
        or [BLANK]
        for key, own in _by_header("only", value, "HEADER=A,B").items()
    }
