"""The nodes and demands of a network from SNDlib, in its native text or in its XML."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from ringcode_engine.base.errors import InputError, shown, suggestion
from ringcode_engine.base.messages import Give
from ringcode_engine.base.values import first_few, in_a_sentence
from ringcode_engine.files import units
from ringcode_engine.files.draft import Draft, DraftGroup, Rate, Unused, Use
from ringcode_engine.files.overrides import Overrides
from ringcode_engine.files.rates import is_zero
from ringcode_engine.files.tables.services import doubt_directions, make_two_way, name_services
from ringcode_engine.model.names import clean

_DEMAND = re.compile(r"([^\s(]+)\s*\(\s*(\S+)\s+([^\s)]+)\s*\)\s*\S+\s+(\S+)(\s+\S+)?")


class _Demand(NamedTuple):
    place: str
    name: str
    source: str
    target: str
    value: str


def is_sndlib(text: str) -> bool:
    return text.lstrip().startswith("?SNDlib") or bool(re.search(r"(?m)^DEMANDS *\( *$", text))


def read_sndlib(text: str, name: str, given: Overrides, draft: Draft) -> None:
    sections: dict[str, list[tuple[str, str]]] = {"META": [], "NODES": [], "DEMANDS": []}
    for section, place, line in _entries(text, name, draft):
        sections.setdefault(section, []).append((place, line))
    demands = []
    for place, line in sections["DEMANDS"]:
        if found := _DEMAND.fullmatch(line):
            demands.append(_Demand(place, *found.group(1, 2, 3, 4)))
        else:
            draft.problem(place, f"{shown(line)} is not a demand. Write: id ( source target ) 1 value UNLIMITED")
    nodes = [re.split(r"[\s(]", line)[0] for _, line in sections["NODES"]]
    unit = next((line for _, line in sections["META"] if line.startswith("unit")), "").partition("=")[2]
    _add(demands, nodes, unit.strip(), "LINKS" in sections, given, draft)


def read_sndlib_xml(text: str, name: str, given: Overrides, draft: Draft) -> None:
    from defusedxml import DefusedXmlException, ElementTree

    try:
        network = ElementTree.fromstring(text.lstrip())
    except DefusedXmlException:
        raise InputError.of("declares XML entities, which are not read. Write their values out.", place=name) from None
    except ElementTree.ParseError as error:
        raise InputError.of(f"this is not well-formed XML ({error}). Is the file cut short?", place=name) from None
    demands = []
    for number, demand in enumerate(network.iterfind("{*}demands/{*}demand"), start=1):
        parts = {tag: clean(demand.findtext(f"{{*}}{tag}", "")) for tag in ("source", "target", "demandValue")}
        place = f"{name}, demand {number}"
        if missing := [tag for tag, part in parts.items() if not part]:
            draft.problem(place, f"it has no {in_a_sentence(f'<{tag}>' for tag in missing)}. Add what is missing.")
        else:
            demands.append(_Demand(place, clean(demand.get("id", "")), *parts.values()))
    nodes = [clean(node.get("id", "")) for node in network.iterfind(".//{*}nodes/{*}node")]
    unit, has_links = network.findtext("{*}meta/{*}unit", ""), network.find(".//{*}link") is not None
    _add(demands, nodes, unit.strip(), has_links, given, draft)


def _add(
    demands: list[_Demand], nodes: list[str], stated: str, has_links: bool, given: Overrides, draft: Draft
) -> None:
    unit, known = given.unit or units.rate_unit(stated) or units.ROUND_UP, dict.fromkeys(nodes)
    if stated and unit == units.ROUND_UP and not given.unit:
        found = f"its unit, {shown(stated)}, is not known, so its values are taken as units. "
        draft.warn(draft.place, found, Give("unit", "Mbit/s"), " or another unit.")
    for place, name, source, target, value in demands:
        if strangers := [site for site in (source, target) if known and site not in known]:
            for site in strangers:
                draft.problem(place, f"{shown(site)} is not in NODES. {suggestion(site, known)}")
        elif not is_zero(value) and source != target:
            # A further zero shows that the dot is no thousands mark.
            value = f"{value}0" if re.fullmatch(r"\d+\.\d{3}", value) else value
            draft.groups.append(DraftGroup(place, name, [source], [Rate(place, value, unit)], [target]))
    doubt_directions(draft.groups, draft.place, given, draft)
    for circuit in draft.groups:
        circuit.is_circuit = True
        if given.both_ways:
            make_two_way(circuit)
    name_services(draft.groups)
    draft.site_order += known
    if within := [demand.name for demand in demands if demand.source == demand.target and not is_zero(demand.value)]:
        draft.unused.append(Unused(None, "traffic within a site", Use.LEFT_OUT, ", ".join(first_few(within, 6))))
    if has_links:
        draft.unused.append(Unused(None, "its LINKS", Use.LEFT_OUT, "the sites are planned as a ring"))


def _entries(text: str, name: str, draft: Draft) -> Iterator[tuple[str, str, str]]:
    """Each line of a section, after the section's name and the line's place."""
    section, depth = "", 0
    for number, raw in enumerate(text.split("\n"), start=1):
        line = raw.partition("#")[0].strip()
        if depth == 0 and (found := re.fullmatch(r"(\w+)\s*\(", line)):
            section, depth = found[1], 1
        elif depth and line and (depth := depth + line.count("(") - line.count(")")) > 0:
            yield section, f"{name}, line {number}", line
    if depth:
        draft.problem(name, f"the section {section} is never closed. Is the file cut short?")
