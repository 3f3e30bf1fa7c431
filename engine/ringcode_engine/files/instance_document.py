"""An instance file in JSON."""

from collections.abc import Mapping, Sequence
from typing import Any

from ringcode_engine.base.errors import refuse
from ringcode_engine.base.schema import ANYTHING, list_of, or_null, problems, table, table_of
from ringcode_engine.files.documents import refuse_newer
from ringcode_engine.files.draft import Draft, DraftGroup, Rate
from ringcode_engine.model.names import site_name

INSTANCE_FORMAT = 2

# Only the form is declared here. The values are judged later, in the same words as a table's.
_LIST = list_of(ANYTHING)
_LABELS = dict.fromkeys(("name", "client", "client_rate"), ANYTHING)
_ALL_TO_ALL = table({"members": _LIST, "rate": ANYTHING}, _LABELS)
_GENERAL = table({"senders": table_of(ANYTHING), "receivers": _LIST}, _LABELS)
_INSTANCE = table(
    {"groups": _LIST},
    dict.fromkeys(("format", "g", "line", "hub"), ANYTHING) | {"ring": or_null(_LIST), "km": or_null(_LIST)},
)


def document_draft(document: Any, name: str, notes: Sequence[str] = ()) -> Draft:
    """From the content of a JSON instance file, or of a plan file."""
    if isinstance(document, Mapping) and "lightpaths" in document:
        document = document.get("instance")
    refuse_newer(document, name, INSTANCE_FORMAT)
    draft = Draft(f"{name}: ", notes=list(notes), problems=problems(_INSTANCE, document, name))
    if not isinstance(document, Mapping) or not isinstance(document.get("groups"), list | tuple):
        refuse(draft.problems)
    draft.g, draft.line, draft.hub = document.get("g"), document.get("line"), site_name(document.get("hub"))
    if isinstance(document.get("ring"), list | tuple):
        draft.ring = list(map(site_name, document["ring"]))
    if isinstance(document.get("km"), list | tuple):
        draft.km = list(document["km"])
    for index, entry in enumerate(document["groups"]):
        where = f"{name}, groups[{index}]"
        general = isinstance(entry, Mapping) and ("senders" in entry or "receivers" in entry)
        if general and ("members" in entry or "rate" in entry):
            draft.problems.append(f"{where}: give members and a rate, or senders and receivers, but not a mixture.")
        elif found := problems(_GENERAL if general else _ALL_TO_ALL, entry, where):
            draft.problems += found
        else:
            draft.groups.append(_group(entry, f"{where}: ", f"G{index + 1}"))
    return draft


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
    )
