"""A table with one row for each service: a group with its members, a circuit, or a multicast."""

import re
from collections import Counter
from collections.abc import Collection, Iterator
from typing import Any

from ringcode_engine.base import caps
from ringcode_engine.base.errors import InputError, collecting, shown
from ringcode_engine.base.messages import Give, Message, Named, either
from ringcode_engine.files.cells import NOTHING, split_sites, stored
from ringcode_engine.files.draft import Draft, DraftGroup, Rate
from ringcode_engine.files.overrides import Overrides
from ringcode_engine.files.rates import is_zero, whole_number
from ringcode_engine.files.sheets import Row, named, rows_named
from ringcode_engine.files.tables import headers
from ringcode_engine.files.tables.account import Account
from ringcode_engine.files.tables.headed import SITE_ROLES, HeadedTable
from ringcode_engine.files.tables.need_columns import needs_in

BOTH, FORWARD, BACKWARD = "both", "forward", "backward"
_DIRECTIONS = {
    word: direction
    for direction, words in {
        BOTH: "both bothways twoway 2way 2 bidirectional bidir bi duplex fullduplex full <> <=> \u2194 \u21c4",
        FORWARD: "oneway 1way one unidirectional unidir uni simplex forward az atoz ab atob a>z a>b > => \u2192",
        BACKWARD: "reverse backward za ztoa ba btoa z>a b>a < \u2190",
    }.items()
    for word in words.split()
}
_ANSWERS = dict.fromkeys(("yes", "y", "true", "x", "1"), BOTH) | dict.fromkeys(("no", "n", "false", "0"), FORWARD)


def read_services(table: HeadedTable, account: Account) -> None:
    sheet, columns, given, draft = table.sheet, table.columns, account.given, account.draft
    has_ends = {"A end", "Z end"} <= columns.keys()
    directed = has_ends or "from" in columns or "to" in columns
    is_used = {"role": False, "A end": has_ends, "Z end": has_ends, "direction": directed}
    for role, used in is_used.items():
        if not used:
            columns.pop(role, None)
    if "group" not in columns and not directed:
        draft.note(sheet.place, "there is no group column, so each group is named after its row.")
    whole_names = _whole_names(table, account) if "to" in columns else account.ring
    groups, empty, undecided = [], [], []
    for row, rates in _row_rates(table):
        name = table.cell(row, "group") if directed or "group" in columns else f"row {row.number}"
        group = DraftGroup(rates[0].place, name, [], rates, client=table.signal(row))
        with collecting(draft.problems, group.place):
            if "units per client" in columns and (size := stored(table.cell(row, "units per client"))):
                group.client_rate = whole_number("units per client", size)
            group.needs = needs_in(table, [row], account)
            if directed:
                _set_sites(table, row, group, whole_names, given)
            else:
                group.senders = split_sites(table.sites_cell(row, "members"))
            if group.is_circuit and all(is_zero(rate.value) or is_zero(rate.quantity) for rate in group.rates):
                empty.append(row.number)
                continue
            groups.append(group)
            if group.is_circuit and table.cell(row, "from") and not table.cell(row, "direction"):
                undecided.append(group)
    _offer_to_leave_out(groups, account)
    if empty:
        draft.note(sheet.place, f"no circuit was taken from {named('row', empty)}, with a rate of 0.")
    if "members" not in columns:  # which would be the way to write a two-way circuit
        doubt_directions(undecided, sheet.place, given, draft)
        _doubt_repeats(table, groups, account)
    if directed or table.word("group") in headers.LABEL or table.counts_clients:
        repeats_allowed = "members" not in columns or table.word("group") in headers.LABEL or table.counts_clients
        name_services(groups, repeats_allowed=repeats_allowed)
    draft.groups += groups


def _offer_to_leave_out(groups: list[DraftGroup], account: Account) -> None:
    """A register may have rows that are not filled in, and that its owner cannot change."""
    sheet, draft = account.sheet, account.draft
    places = {group.place for group in groups if not any(rate.value for rate in group.rates)}
    places |= {Message.of(problem).place for problem in draft.problems}
    rows = [row for row in account.body if places and sheet.where(row) in places]
    if 0 < len(rows) < len(account.body):
        draft.problem(sheet.place, f"to plan without {rows_named(rows)}, ", account.keeping(without=rows), ".")


def _row_rates(table: HeadedTable) -> Iterator[tuple[Row, list[Rate]]]:
    """One service for each row, or for each kind of client that the row has some of."""
    kinds = table.columns["rate"] if table.counts_clients else []
    for row in table.rows:
        counts = {
            column: text for column in kinds if (text := stored(row.at(column))) not in NOTHING and not is_zero(text)
        }
        for column, count in counts.items():
            yield row, [Rate(table.sheet.where(row, column), table.names[column], quantity=count)]
        if not counts:
            yield row, [Rate(table.sheet.where(row), "0")] if kinds else table.rates(row)


def _whole_names(table: HeadedTable, account: Account) -> set[str]:
    """The cells whose commas are part of one site's name, as in `Alder, OH`, and do not separate several."""
    senders = {table.cell(row, "from") for row in table.rows}
    known = account.ring | senders
    lists = {cell: row for row in table.rows if "," in (cell := table.cell(row, "to")) and cell not in known}
    unknown = [cell for cell in lists if not known.issuperset(split_sites(cell))]
    if any("," in name for name in senders):
        return known | {cell for cell in unknown if known.isdisjoint(split_sites(cell)[:1])}
    for cell in [cell for cell in unknown if re.fullmatch(r"[^,;|]*[a-z][^,;|]*, ?([A-Z]{2}|Inc\.?|Ltd\.?)", cell)][:1]:
        found = f"{shown(cell)} is taken for two sites. If it is one, "
        account.draft.warn(table.sheet.where(lists[cell]), found, Give("ring"), " with ; between the sites.")
    return known


def _doubt_repeats(table: HeadedTable, groups: list[DraftGroup], account: Account) -> None:
    """A register may list a circuit twice, such as once from each end."""
    first: dict[tuple[Any, ...], DraftGroup] = {}
    times = Counter(group.name for group in groups)
    for group in (group for group in groups if group.name and times[group.name] > 1):
        rates = tuple(rate.value for rate in group.rates)
        same = first.setdefault((group.name, frozenset(group.senders), *(group.receivers or ()), *rates), group)
        is_reversed = same.senders != group.senders
        if same is not group and (is_reversed or re.search("id$|^circuit$", table.word("group"))):
            found = f"{shown(group.name)} is listed again with the same ends and rate, and is planned twice. "
            once = Give("one_way", True) if is_reversed else Give("only")
            purpose = "if each row is one direction" if is_reversed else "to choose one"
            ignoring = account.meaning(table.columns["group"][0], headers.IGNORE)
            account.draft.warn(group.place, found, either(once, purpose, ignoring, "if each is a circuit of its own"))
            return


def _set_sites(table: HeadedTable, row: Row, group: DraftGroup, known: Collection[str], given: Overrides) -> None:
    members, senders, receivers, a_end, z_end = [
        split_sites(cell, at_commas=role in ("members", "to") and cell not in known)
        if role in table.columns and (cell := table.sites_cell(row, role))
        else []
        for role in SITE_ROLES
    ]
    if (members and senders and receivers) or ((a_end or z_end) and (members or senders or receivers)):
        raise InputError("the sites are given in two ways. Fill in members, or from and to, or A end and Z end.")
    if members and not senders and not receivers:
        group.senders = members
        return
    group.senders, group.receivers = senders or a_end or members, receivers or z_end or members
    if not group.senders or not group.receivers:
        ends = ("from", "to") if "from" in table.columns and not (a_end or z_end) else ("A end", "Z end")
        raise InputError(f"there is no site under {shown(ends[1] if group.senders else ends[0])}. Name one.")
    group.is_circuit = len(group.senders) == len(group.receivers) == 1
    stated = _direction(table, row)
    if stated == BACKWARD:
        group.senders, group.receivers = group.receivers, group.senders
    elif stated == BOTH or (not stated and not given.one_way and (a_end or (given.both_ways and group.is_circuit))):
        if not group.is_circuit:
            raise InputError("only a circuit between two sites can run both ways. List the sites under 'members'.")
        make_two_way(group)


def is_direction(text: str) -> bool:
    """Whether this can hardly be anything else."""
    word = re.sub(r"[\s_-]", "", text.casefold())
    return word in _DIRECTIONS and word.startswith(("one", "two", "both", "uni", "bi", "simplex", "duplex", "full"))


def _direction(table: HeadedTable, row: Row) -> str | None:
    if not (cell := table.cell(row, "direction")):
        return None
    words = _DIRECTIONS | ({"1": FORWARD} if table.word("direction") == "direction" else _ANSWERS)
    if (word := re.sub(r"[\s_-]", "", cell.casefold())) not in words:
        raise InputError(f"there is no direction {shown(cell)}. Write 'one way' or 'both ways'.")
    return words[word]


def make_two_way(circuit: DraftGroup) -> None:
    circuit.senders, circuit.receivers = circuit.sites, None


def doubt_directions(circuits: list[DraftGroup], place: str, given: Overrides, draft: Draft) -> None:
    """For circuits that are written from one site to another."""
    pairs = {tuple(circuit.sites): circuit for circuit in circuits}
    mirrored = next((pair for pair in pairs if pair[::-1] in pairs), None)
    if mirrored and given.both_ways:
        found = f"the circuit from {shown(mirrored[0])} to {shown(mirrored[1])} has its reverse in the file too. With "
        draft.warn(pairs[mirrored].place, found, Named("both_ways", True), ", each of the two is carried both ways.")
    elif circuits and not (mirrored or given.both_ways or given.one_way):
        found = "no circuit has its reverse, and each is carried one way only, as written. "
        both, one = Give("both_ways", True), Named("one_way", True)
        draft.warn(place, found, both, " to carry them both ways, or ", one, " to confirm this.")


def name_services(groups: list[DraftGroup], *, repeats_allowed: bool = True) -> None:
    """A service without a name is named after its sites. A name that comes again gets a number."""
    taken = {group.name for group in groups}
    seen: Counter[str] = Counter()
    for group in groups:
        if group.name and (not repeats_allowed or group.name not in seen):
            seen[group.name] = 1
            continue
        ends = " - ".join(group.senders)
        if group.receivers is not None:
            ends = f"{', '.join(group.senders)} > {', '.join(group.receivers)}"
        stem = name = group.name or ends[: caps.NAME_LENGTH - 10].rstrip()
        while seen[stem] or not group.name:
            if name not in taken:
                break
            seen[stem] += 1
            name = f"{stem} ({max(seen[stem], 2)})"
        seen[stem] = max(seen[stem], 1)
        taken.add(name)
        group.name = name
