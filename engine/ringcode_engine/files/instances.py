"""The one reader of instances, behind the command line, the Python functions and the upload."""

import itertools
import os
from collections.abc import Mapping
from typing import Any

from ringcode_engine.base import caps
from ringcode_engine.base.disk import read_bytes, refuse_size
from ringcode_engine.base.errors import InputError, shown, suggestion
from ringcode_engine.base.memory import without_collecting
from ringcode_engine.base.messages import Kind, Message, Named, kind_of, warning, warnings_first
from ringcode_engine.base.values import first_few
from ringcode_engine.files.cells import narrow
from ringcode_engine.files.documents import decode, parse_json
from ringcode_engine.files.draft import WHOLE_SHEET, Draft, Use
from ringcode_engine.files.instance_document import document_draft
from ringcode_engine.files.interpret import finish
from ringcode_engine.files.kinds import refuse_other_kind, root_tag
from ringcode_engine.files.overrides import FOR_TABLES, Overrides
from ringcode_engine.files.reading import Reading
from ringcode_engine.files.sheets import Sheet, is_workbook, workbook_sheets
from ringcode_engine.files.suspicions import MOST_WARNINGS
from ringcode_engine.files.tables.recognition import read_text_table
from ringcode_engine.files.tables.sndlib import is_sndlib, read_sndlib, read_sndlib_xml
from ringcode_engine.files.tables.workbooks import read_workbook
from ringcode_engine.model.instance import Instance


def load_instance(source: Any, given: Overrides) -> Instance:
    """From a path, an instance, the content of an instance file as a dict, or a data frame."""
    return source if isinstance(source, Instance) and given.is_empty else load_reading(source, given).instance


def load_reading(source: Any, given: Overrides) -> Reading:
    if isinstance(source, Instance | Mapping):
        draft = _json_draft(source.to_dict() if isinstance(source, Instance) else source, "the instance", given, [])
        return Reading.of(finish(draft, given), draft)
    if hasattr(source, "to_csv"):
        listed = source.map(lambda cell: ";".join(map(str, cell)) if isinstance(cell, list | tuple) else cell)
        labelled = source.index.name is not None or set(source.index) == set(source.columns)
        return read_file(listed.to_csv(index=labelled, float_format="%.15g").encode(), "the data frame", given)
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"{shown(source)} is not an instance. Give an Instance, a path, a dict or a data frame.")
    return read_file(read_bytes(source), str(source), given)


@without_collecting()
def read_file(content: bytes, name: str, given: Overrides) -> Reading:
    draft = read_draft(content, name, given)
    return Reading.of(finish(draft, given, describe=draft.needs_describing), draft)


def read_draft(content: bytes, name: str, given: Overrides) -> Draft:
    """The content decides the format, whatever the name ends in."""
    refuse_size(name, len(content), caps.FILE_BYTES)
    try:
        draft = _any_draft(content, name, given)
    except InputError:
        refuse_other_kind(content, name)
        raise
    if any(kind_of(problem) is Kind.NO_TRAFFIC for problem in draft.unreadable):
        refuse_other_kind(content, name)
    return draft


def _any_draft(content: bytes, name: str, given: Overrides) -> Draft:
    draft = Draft(name)
    if is_workbook(content):
        read_workbook(workbook_sheets(content, name), given, draft)
    elif not (text := decode(content, name, draft.notes)).strip():
        raise InputError.of("is empty.", place=name, kind=Kind.NO_TRAFFIC)
    elif text.lstrip().startswith("{") or name.lower().endswith(".json"):
        if text.count('"members"') + text.count('"senders"') > caps.GROUPS:
            raise InputError.of(f"has more groups than the limit of {caps.GROUPS:,}. Split the instance.", place=name)
        return _json_draft(parse_json(text, name), name, given, draft.notes)
    elif (tag := root_tag(text)) == "network":
        read_sndlib_xml(text, name, given, draft)
    elif tag:
        refuse_other_kind(content, name, tag)
    elif is_sndlib(text):
        read_sndlib(text, name, given, draft)
    else:
        read_text_table(text, name, given, draft)
    _unify_widths(draft, given)
    _tell_of_idle_options(draft, given)
    unused = (part for part in draft.unused if part.use is not Use.NOTHING)
    for sheet, parts in itertools.groupby(unused, lambda part: None if part.part == WHOLE_SHEET else part.sheet):
        listed = "; ".join(first_few([part.described for part in parts], 10))
        draft.notes.append(Message(f"not used: {listed}.", place=Sheet(name, sheet, []).place, kind=Kind.SUMMARY))
    return draft


def _unify_widths(draft: Draft, given: Overrides) -> None:
    """A name that is typed in full-width letters is the same site as in ordinary ones, unless the ring has both."""
    ring = {*map(str, given.sites or draft.ring or ())}
    sites = ring | draft.sites
    usual = {
        site: narrow(site) for site in sorted(sites - ring) if not site.isascii() and site != narrow(site) in sites
    }
    for group in draft.groups if usual else ():
        group.senders = [usual.get(site, site) for site in group.senders]
        group.receivers = group.receivers and [usual.get(site, site) for site in group.receivers]
    draft.site_order = [usual.get(site, site) for site in draft.site_order]
    for wide, site in list(usual.items())[:MOST_WARNINGS]:
        draft.note(draft.place, f"{shown(wide)} is taken for {shown(site)}, typed in full-width letters.")


def _tell_of_idle_options(draft: Draft, given: Overrides) -> None:
    if (given.both_ways or given.one_way) and not any(group.is_circuit for group in draft.groups):
        idle = Named("both_ways" if given.both_ways else "one_way", True)
        draft.notes.append(warning(f"{draft.place} has no circuits, so ", idle, " changes nothing."))
    if given.only and not draft.groups:  # a value that no row has is then the cause, and no mere doubt
        slips = (Message.of(note) for note in warnings_first(draft.notes)[0])
        draft.unreadable += (Message(*slip.parts, place=slip.place) for slip in slips if "only" in slip.options)
    keys = [column.key for column in draft.columns]
    for option, named in (
        ("column", given.column),
        ("only", given.only if draft.groups or not draft.unreadable else {}),
    ):
        for key in (key for key in named if key not in draft.applied):
            hint = suggestion(key, keys) if keys else "The file has no columns."
            kind = "list" if option == "only" else "table"
            fault = f" names {shown(key)}, but no {kind} that is read has that column. {hint}"
            draft.unreadable.append(Message(Named(option), fault, place=draft.place))


def _json_draft(document: Any, name: str, given: Overrides, notes: list[str]) -> Draft:
    draft = document_draft(document, name, notes)
    draft.needs_describing = draft.km is not None or any(group.receivers is not None for group in draft.groups)
    draft.notes += (
        warning(Named(key, getattr(given, key)), f" is for tables, and changes nothing in {name}.")
        for key in FOR_TABLES
        if getattr(given, key)
    )
    return draft
