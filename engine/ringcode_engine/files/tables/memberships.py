"""A table with one row for each membership: a group, one of its sites, and that site's rate or role."""

from ringcode_engine.base.errors import collecting, shown
from ringcode_engine.files.cells import split_sites, stored
from ringcode_engine.files.draft import Draft, DraftGroup, Rate
from ringcode_engine.files.rates import is_zero
from ringcode_engine.files.sheets import Row, named
from ringcode_engine.files.tables import headers
from ringcode_engine.files.tables.account import Account
from ringcode_engine.files.tables.body import fill_down
from ringcode_engine.files.tables.headed import HeadedTable
from ringcode_engine.files.tables.need_columns import needs_in

_LISTENS = ("listener", "listen", "listens", "listenonly")
_RECEIVES = ("receiver", "receive", "receives", "receiveonly", "rx", "sink", "destination")
_SENDER = ("sender", "send", "sends", "talker", "speaker")
_SENDS_ONLY = ("sendonly", "senderonly", "source", "tx")
_BOTH = ("both", "member", "peer", "sendreceive", "sendandreceive", "senderreceiver", "txrx")
_ROLES = (*_LISTENS, *_RECEIVES, *_SENDER, *_SENDS_ONLY, *_BOTH)


def holds_memberships(table: HeadedTable) -> bool:
    if not {"group", "members"} <= table.columns.keys() or table.is_filled("to"):
        return False
    names = [table.cell(row, "group") for row in table.rows]
    repeated = len(set(names)) < len(names) or "" in names
    if table.word("members") in headers.MEMBER and repeated:
        return True
    if table.is_filled("from") and not repeated:
        return False
    return not any(len(split_sites(table.sites_cell(row, "members"))) > 1 for row in table.rows)


def continue_groups(table: HeadedTable, draft: Draft) -> None:
    rows = fill_down(table, table.rows, "group")
    if filled := [
        new.number
        for new, old in zip(rows, table.rows, strict=True)
        if table.cell(new, "group") != table.cell(old, "group")
    ]:
        draft.note(table.sheet.place, f"a row without a group continues the one above ({named('row', filled)}).")
    table.rows = rows


def read_memberships(table: HeadedTable, account: Account) -> None:
    draft = account.draft
    roles = {headers.word(table.cell(row, "role")) for row in table.rows}
    for unused in ("to", "A end", "Z end", "direction"):
        table.columns.pop(unused, None)
    if roles.isdisjoint(_ROLES):
        table.columns.pop("role", None)
    # Beside listeners alone, a sender is simply a member that is not one.
    senders_receive = roles.isdisjoint(_RECEIVES + _BOTH)
    if not roles.isdisjoint(_SENDER):
        meaning = "also receives from the other senders" if senders_receive else "does not receive"
        draft.note(table.sheet.place, f"a sender {meaning}. The roles 'both' and 'send only' say which.")
    rows_of: dict[str, list[Row]] = {}
    for row in table.rows:
        rows_of.setdefault(table.cell(row, "group"), []).append(row)
    for name, rows in rows_of.items():
        group = DraftGroup(table.sheet.where(rows[0]), name, [], [], client=table.signal(rows[0]))
        group.site_places = [(table.cell(row, "members"), table.sheet.where(row)) for row in rows]
        if any(table.signal(row) not in (None, group.client) for row in rows):
            group.client = None
        if any(table.cell(row, "from") for row in rows):
            _add_sources(table, rows, group, draft)
        else:
            _add_members(table, rows, group, senders_receive, draft)
        with collecting(draft.problems, group.place):
            group.needs = needs_in(table, rows, account)
        draft.groups.append(group)


def _add_members(table: HeadedTable, rows: list[Row], group: DraftGroup, senders_receive: bool, draft: Draft) -> None:
    receivers = []
    for row in rows:
        site, role = table.cell(row, "members"), headers.word(table.cell(row, "role"))
        if table.cell(row, "role") and role not in _ROLES:
            draft.problem(
                table.sheet.where(row),
                f"there is no role {shown(table.cell(row, 'role'))}. Write listener, send only or both.",
            )
        sends_only = role in _SENDS_ONLY or (role in _SENDER and not senders_receive)
        silent = is_zero(stored(table.cell(row, "rate"))) and not sends_only
        if not silent and role not in _LISTENS + _RECEIVES:
            group.senders.append(site)
            group.rates += table.rates(row)
        if not sends_only:
            receivers.append(site)
    group.receivers = None if receivers == group.senders else receivers


def _add_sources(table: HeadedTable, rows: list[Row], group: DraftGroup, draft: Draft) -> None:
    """With a column `source`, the members only receive. A source's first rate stands for its other rows."""
    group.receivers = list(dict.fromkeys(table.cell(row, "members") for row in rows))
    source = ""
    rates: dict[str, Rate] = {}
    for row in rows:
        source, rate = table.cell(row, "from") or source, table.rates(row)[0]
        if source not in rates or not rates[source].value:
            rates[source] = rate
        elif rate.value not in ("", rates[source].value):
            draft.problem(
                rate.place,
                f"group {shown(group.name)}: {shown(source)} sends at {shown(rate.value)} here, and at "
                f"{shown(rates[source].value)} above. Give a sender one rate, or make two groups.",
            )
    group.senders, group.rates = list(rates), list(rates.values())
    group.site_places += [(source, rate.place) for source, rate in rates.items()]
