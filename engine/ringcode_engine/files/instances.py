"""The one reader of instances, behind the command line, the Python functions and the upload."""

import os
from collections.abc import Mapping
from typing import Any

from ringcode_engine.base import caps
from ringcode_engine.base.disk import read_bytes, refuse_size
from ringcode_engine.base.errors import InputError, shown
from ringcode_engine.base.messages import Kind, Named, warning
from ringcode_engine.files.documents import decode, parse_json
from ringcode_engine.files.draft import Draft, Overrides
from ringcode_engine.files.instance_document import document_draft
from ringcode_engine.files.interpret import finish
from ringcode_engine.files.sheets import is_workbook, workbook_sheets
from ringcode_engine.files.tables.recognition import read_text_table, read_workbook
from ringcode_engine.files.tables.sndlib import is_sndlib, read_sndlib
from ringcode_engine.model.instance import Instance

__all__ = ["Overrides", "document_draft", "finish", "load_instance", "read_draft", "read_instance"]


def load_instance(source: Any, given: Overrides) -> Instance:
    """From a path, an instance, the content of an instance file as a dict, or a data frame."""
    if isinstance(source, Instance):
        if all(value is None or value is False for value in vars(given).values()):
            return source
        source = source.to_dict()
    if isinstance(source, Mapping):
        return finish(_json_draft(source, "the instance", given, []), given)
    if hasattr(source, "to_csv"):
        listed = source.map(lambda cell: ";".join(map(str, cell)) if isinstance(cell, list | tuple) else cell)
        labelled = source.index.name is not None or set(source.index) == set(source.columns)
        return read_instance(listed.to_csv(index=labelled, float_format="%.15g").encode(), "the data frame", given)
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"{shown(source)} is not an instance. Give an Instance, a path, a dict or a data frame.")
    return read_instance(read_bytes(source), str(source), given)


def read_instance(content: bytes, name: str, given: Overrides) -> Instance:
    draft = read_draft(content, name, given)
    return finish(draft, given, describe=draft.needs_describing)


def read_draft(content: bytes, name: str, given: Overrides) -> Draft:
    """The content decides the format, whatever the name ends in."""
    refuse_size(name, len(content), caps.FILE_BYTES)
    draft = Draft(name)
    if is_workbook(content):
        read_workbook(workbook_sheets(content, name), given, draft)
    elif not (text := decode(content, name, draft.notes)).strip():
        raise InputError.of("is empty.", place=name, kind=Kind.NO_TRAFFIC)
    elif text.lstrip().startswith("{") or name.lower().endswith(".json"):
        if text.count('"members"') + text.count('"senders"') > caps.GROUPS:
            raise InputError.of(f"has more groups than the limit of {caps.GROUPS:,}. Split the instance.", place=name)
        return _json_draft(parse_json(text, name), name, given, draft.notes)
    elif is_sndlib(text):
        read_sndlib(text, name, given, draft)
    else:
        read_text_table(text, name, given, draft)
    if (given.both_ways or given.one_way) and not any(group.is_circuit for group in draft.groups):
        idle = Named("both_ways" if given.both_ways else "one_way", True)
        draft.notes.append(warning(f"{name} has no circuits, so ", idle, " changes nothing."))
    return draft


def _json_draft(document: Any, name: str, given: Overrides, notes: list[str]) -> Draft:
    draft = document_draft(document, name, notes)
    draft.needs_describing = draft.km is not None or any(group.receivers is not None for group in draft.groups)
    draft.notes += (
        warning(Named(key, getattr(given, key)), f" is for tables, and changes nothing in {name}.")
        for key in ("both_ways", "one_way", "unit")
        if getattr(given, key)
    )
    return draft
