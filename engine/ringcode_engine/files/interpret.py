"""From a draft and the user's options to an instance. Every problem is raised at once."""

import contextlib
import itertools
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

from ringcode_engine.base import caps
from ringcode_engine.base.errors import InputError, collecting, refuse, shown
from ringcode_engine.base.messages import Give, Kind, Message, Named, warning, warnings_first
from ringcode_engine.base.values import as_list, counted
from ringcode_engine.files import spans, suspicions
from ringcode_engine.files.draft import Draft, Use
from ringcode_engine.files.link_routes import links_on
from ringcode_engine.files.overrides import NO_FILE, Overrides
from ringcode_engine.files.rates import whole_number
from ringcode_engine.files.side_files import given_links, given_prices
from ringcode_engine.files.tables.headers import IGNORE
from ringcode_engine.files.tables.link_sheet import WITHOUT_LINKS
from ringcode_engine.files.traffic import Conversion, described
from ringcode_engine.model.group import Group
from ringcode_engine.model.instance import Instance, amended, instance_problems, km_problems, with_notes
from ringcode_engine.model.lines import PRICED, Line, find_line, has_priced_slots
from ringcode_engine.model.names import site_name
from ringcode_engine.model.needs import need_problems
from ringcode_engine.model.prices import Prices


def finish(draft: Draft, given: Overrides, *, describe: bool = False) -> Instance:
    """With `describe`, the first note says how the file was read."""
    refuse(draft.unreadable and [*draft.unreadable, *draft.problems])
    if len(draft.groups) > caps.GROUPS:
        raise InputError.of(
            f"has {len(draft.groups):,} groups, and the limit is {caps.GROUPS:,}. Split it.", place=draft.place
        )
    problems, notes = list(draft.problems), [note for note in draft.notes if not _is_settled(note, given)]
    g, line, prices = 1, None, _prices(draft, given, notes)
    with collecting(problems, draft.place):
        g, line = (prices.g, PRICED) if prices else _capacity(draft, given)
    lacks_capacity = len(problems) > len(draft.problems)
    if lacks_capacity and (draft.prices or given.prices):  # the price list was meant to give the lines
        problems += warnings_first(notes)[0]
    conversion = Conversion(line, written_for(draft, line))
    groups = conversion.groups(draft.groups)
    # It is enough to say once that a line is needed.
    problems += (text for text in conversion.problems if not (lacks_capacity and "line" in Message.of(text).options))
    hub = draft.hub if given.hub is None else site_name(given.hub)
    ring = draft.ring if given.ring is None else given.sites
    km = None
    with collecting(problems, draft.place if given.km is None else ""):
        km = _spans(draft, given, ring, notes)

    order = ring
    if ring is None and draft.site_order:
        order = list(dict.fromkeys([*draft.site_order, *(site for group in groups for site in group.members)]))
        order = order if hub is None or hub in order else [hub, *order]
    instance = None
    with contextlib.suppress(InputError):  # its problems are found again below, with their places
        instance = (
            None if problems else Instance(g, groups, order, hub, line.name if line else None, km=km, prices=prices)
        )
    if instance is None and (groups or not draft.problems):
        problems += instance_problems(g, groups, ring, hub, partial(_place, draft, groups), draft.place)
        problems = problems or _need_problems(draft, groups, km, prices)
    refuse([*problems, *_case_clashes(draft, hub, ring)])
    instance = instance or Instance(g, groups, order, hub)  # a site without traffic has a problem, which this raises

    if links := draft.links if given.links is None else given_links(given.links, notes):
        with collecting(problems):
            instance = amended(instance, links=links_on(instance, links))
        refuse([*problems, *([WITHOUT_LINKS] if problems and draft.cells[Use.LINK] else [])])
    if describe:
        notes.insert(0, Message(f"Read {described(groups)}.", kind=Kind.SUMMARY))
    notes += [*conversion.notes(), *_suspicions(draft, instance, has_ring=ring is not None), *instance.messages]
    notes += suspicions.about_prices(instance, [group.place for group in draft.groups])
    if given.strict and (warnings := warnings_first(notes)[0]):
        found = f"its reading has {counted(len(warnings), 'warning')}, and "
        raise InputError(Message(found, Named("strict", True), " allows none.", place=draft.place), *warnings)
    return with_notes(instance, notes)


def _need_problems(
    draft: Draft, groups: Sequence[Group], km: list[float | None] | None, prices: Prices | None
) -> list[str]:
    problems = list(need_problems(groups, km, prices, lambda index: draft.groups[index].place))
    timed = [column.key for column in draft.columns if column.meaning == "max delay"]
    if problems and timed and km is None:
        problems.append(Message("To plan without the delays, ", Give("column", dict.fromkeys(timed, IGNORE)), "."))
    return problems


def _place(draft: Draft, groups: Sequence[Group], index: int, member: int | None) -> str:
    own = draft.groups[index]
    if member is None:
        return own.place
    site = groups[index].members[member]
    places = [place for name, place in own.site_places if name == site]
    return places[min(groups[index].members[:member].count(site), len(places) - 1)] if places else own.place


def _suspicions(draft: Draft, instance: Instance, *, has_ring: bool) -> Iterator[str]:
    groups, places = instance.groups, [group.place for group in draft.groups]
    yield from itertools.islice(suspicions.huge_rates(groups, places, instance.g), suspicions.MOST_WARNINGS)
    if not has_ring:
        yield from itertools.islice(suspicions.near_duplicates(groups), suspicions.MOST_WARNINGS)
        yield from suspicions.placeholders(instance.ring) if draft.columns else ()
        if instance.hub is not None:
            yield from suspicions.unknown_hub(instance.hub, sorted(draft.sites))
        if draft.site_order:
            yield "No ring order was given, so the sites are assumed to lie in the order that the file lists."


def _is_settled(note: str, given: Overrides) -> bool:
    """Whether the note asks for an option that has been given. The Planner gives these only after a file is read."""
    asked = {part.option for part in Message.of(note).parts if isinstance(part, Give)}
    return any(getattr(given, name) is not None for name in asked & {"ring", "km", "hub", "line", "g"})


def written_for(draft: Draft, otherwise: Line | None) -> Line | None:
    """The line that the file's rates were written for. A file that has only `g` may have had any."""
    if draft.line is not None:
        with contextlib.suppress(InputError):
            return find_line(draft.line)
    return None if draft.g is not None else PRICED if draft.prices and draft.prices.lines else otherwise


def _prices(draft: Draft, given: Overrides, notes: list[str]) -> Prices | None:
    prices = draft.prices if given.prices is None else given_prices(given.prices, notes)
    if prices and not prices.lines:
        notes.append(warning("The price list has no line card, so it is not used. Add one, such as 100G."))
        return None
    unused = [Named(name) for name in ("line", "g") if getattr(given, name) is not None]
    if prices and unused:
        advice = Give("prices", NO_FILE), " to plan without the price list."
        notes.append(warning("The lines are those of the price list, so ", unused[0], " is not used. ", *advice))
    if prices and (line := written_for(draft, None)) and not has_priced_slots(line.name):
        notes.append(warning(f"The file is written for {line.name}, but a bare rate is taken as slots of 1.25 Gbit/s."))
    return prices


def _capacity(draft: Draft, given: Overrides) -> tuple[int, Line | None]:
    g, name = (draft.g, draft.line) if given.g is None and given.line is None else (given.g, given.line)
    if name is None and g is None:
        raise InputError.of(
            "g is missing. ", Give("g"), ", the units of a wavelength, or ", Give("line", "OTU4"), " or another line."
        )
    if name is None:
        return whole_number("g", g), None
    line = find_line(name)
    if g is not None and whole_number("g", g) != line.g:
        raise InputError(f"g is {shown(g)}, but the line {line.name} has g = {line.g}. Give only one of them.")
    return line.g, line


def _spans(draft: Draft, given: Overrides, ring: list[Any] | None, notes: list[str]) -> list[float | None] | None:
    if given.km is not None:
        km = spans.lengths(given.km) if isinstance(given.km, str) else spans.listed(as_list(given.km))
        refuse(km_problems(km, ring, is_key=False))
        return km
    if draft.km is None:
        return None
    km = spans.listed(draft.km)
    refuse(km_problems(km, ring if draft.ring is None else draft.ring))
    if not draft.ring or ring is None or ring == draft.ring:
        return km
    moved = spans.carried_over(list(map(str, draft.ring)), km, list(map(str, ring)))
    if moved is None:
        notes.append(
            warning(
                Named("ring"), " joins other sites than the file does, so the file's km are not used. ", Give("km"), "."
            )
        )
    return moved


def _case_clashes(draft: Draft, hub: Any, ring: list[Any] | None) -> Iterator[str]:
    """With a ring, a site in the wrong case is found not to be on it."""
    if ring is None:
        named = [
            (place, site)
            for group in draft.groups
            for site, place in group.site_places or zip(group.sites, itertools.repeat(group.place))
        ]
        sites = [entry for entry in [*named, ("the hub", hub)] if isinstance(entry[1], str)]
        yield from suspicions.case_clashes(sites, "site")
    yield from suspicions.case_clashes([(each.place, each.name) for each in draft.groups if each.site_places], "group")
