"""The nodes and demands of a network in SNDlib's native text format."""

import re
from collections.abc import Iterator

from ringcode_engine.base.errors import shown, suggestion
from ringcode_engine.files.draft import Draft, DraftGroup, Overrides, Rate
from ringcode_engine.files.rates import ROUND_UP, is_zero
from ringcode_engine.files.tables import headers
from ringcode_engine.files.tables.services import doubt_directions, make_two_way, name_services

_DEMAND = re.compile(r"([^\s(]+)\s*\(\s*(\S+)\s+([^\s)]+)\s*\)\s*\S+\s+(\S+)(\s+\S+)?")


def is_sndlib(text: str) -> bool:
    return text.lstrip().startswith("?SNDlib") or bool(re.search(r"(?m)^DEMANDS *\( *$", text))


def read_sndlib(text: str, name: str, given: Overrides, draft: Draft) -> None:
    sections: dict[str, list[tuple[str, str]]] = {"META": [], "NODES": [], "DEMANDS": []}
    for section, place, line in _entries(text, name, draft):
        sections.setdefault(section, []).append((place, line))
    nodes = dict.fromkeys(re.split(r"[\s(]", line)[0] for _, line in sections["NODES"])
    units = [headers.bit_rate_prefix(line) for _, line in sections["META"] if line.startswith("unit")]
    prefix = given.prefix("".join(units[:1]) or ROUND_UP)
    for place, line in sections["DEMANDS"]:
        if not (found := _DEMAND.fullmatch(line)):
            draft.problem(place, f"{shown(line)} is not a demand. Write: id ( source target ) 1 value UNLIMITED")
        elif strangers := [site for site in found.group(2, 3) if nodes and site not in nodes]:
            for site in strangers:
                draft.problem(place, f"{shown(site)} is not in NODES. {suggestion(site, nodes)}")
        elif not is_zero(found[4]):
            # A further zero shows that the dot is no thousands mark.
            value = f"{found[4]}0" if re.fullmatch(r"\d+\.\d{3}", found[4]) else found[4]
            draft.groups.append(DraftGroup(place, found[1], [found[2]], [Rate(place, value, prefix)], [found[3]]))
    doubt_directions(draft.groups, name, given, draft)
    for circuit in draft.groups:
        circuit.is_circuit = True
        if given.both_ways:
            make_two_way(circuit)
    name_services(draft.groups)
    draft.site_order += nodes
    if "LINKS" in sections:
        draft.note(name, "its LINKS are not used, since the sites are planned as a ring.")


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
