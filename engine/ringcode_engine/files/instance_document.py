"""An instance file in JSON."""

from collections.abc import Mapping, Sequence
from typing import Any, Required

from typing_extensions import TypedDict

from ringcode_engine.base.declarations import only
from ringcode_engine.base.errors import collecting, refuse
from ringcode_engine.base.validation import List, document_problems
from ringcode_engine.files.documents import refuse_newer
from ringcode_engine.files.draft import Draft, DraftGroup, DraftLink, Rate
from ringcode_engine.model.group import NEEDS
from ringcode_engine.model.names import site_name
from ringcode_engine.model.prices import Prices

INSTANCE_FORMAT = 3


# Only the shape is declared here. The values are judged later, in the same words as a table's.
class _Labels(TypedDict, total=False):
    name: Any
    client: Any
    client_rate: Any
    protection: Any
    max_delay_ms: Any
    diverse_from: Any


class _AllToAll(_Labels):
    members: List
    rate: Any


class _General(_Labels):
    senders: dict[Any, Any]
    receivers: List


class _Instance(TypedDict, total=False):
    groups: Required[List]
    format: Any
    g: Any
    line: Any
    hub: Any
    ring: List | None
    km: List | None
    prices: Any
    links: List | None


def document_draft(document: Any, name: str, notes: Sequence[str] = ()) -> Draft:
    """From the content of a JSON instance file, or of a plan file."""
    if isinstance(document, Mapping) and "lightpaths" in document:
        document = document.get("instance")
    refuse_newer(document, name, INSTANCE_FORMAT)
    draft = Draft(name, notes=list(notes), problems=document_problems(_Instance, document, name))
    if not isinstance(document, Mapping) or not isinstance(document.get("groups"), list | tuple):
        refuse(draft.problems)
    draft.g, draft.line, draft.hub = document.get("g"), document.get("line"), site_name(document.get("hub"))
    if isinstance(document.get("ring"), list | tuple):
        draft.ring = list(map(site_name, document["ring"]))
    if isinstance(document.get("km"), list | tuple):
        draft.km = list(document["km"])
    with collecting(draft.unreadable):
        draft.prices = None if document.get("prices") is None else Prices.of(document["prices"], f"{name}, prices")
    if isinstance(document.get("links"), list | tuple):
        draft.links = draft_links(document["links"], name)
    for index, entry in enumerate(document["groups"]):
        where = f"{name}, groups[{index}]"
        general = isinstance(entry, Mapping) and ("senders" in entry or "receivers" in entry)
        if general and ("members" in entry or "rate" in entry):
            draft.problem(where, "give members and a rate, or senders and receivers, but not a mixture.")
        elif found := document_problems(_General if general else _AllToAll, entry, where):
            draft.problems += found
        else:
            draft.groups.append(_group(entry, where, f"G{index + 1}"))
    return draft


def draft_links(entries: Sequence[Any], name: str) -> list[DraftLink]:
    return [DraftLink(f"{name}, links[{index}]", entry) for index, entry in enumerate(entries)]


def _group(entry: Mapping[str, Any], place: str, unnamed: str) -> DraftGroup:
    general = "senders" in entry
    return DraftGroup(
        place,
        site_name(entry.get("name", unnamed)),
        list(map(site_name, entry["senders" if general else "members"])),
        [Rate(place, value) for value in (entry["senders"].values() if general else [entry["rate"]])],
        list(map(site_name, entry["receivers"])) if general else None,
        client=entry["client"] if isinstance(entry.get("client"), str) else None,
        client_rate=entry.get("client_rate"),
        needs=only(NEEDS, entry),
    )
