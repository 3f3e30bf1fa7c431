"""Which sheets of a workbook hold its traffic and its ring, and what to say of the others."""

import itertools
from collections import Counter
from collections.abc import Callable, Mapping

from ringcode_engine.base.errors import InputError, shown, suggestion
from ringcode_engine.base.messages import Give, Message, Named
from ringcode_engine.base.values import as_list
from ringcode_engine.files.draft import Draft, DraftGroup, Use
from ringcode_engine.files.overrides import NO_FILE, Overrides
from ringcode_engine.files.sheets import HEADER_ROWS, Sheet
from ringcode_engine.files.tables import choices
from ringcode_engine.files.tables.account import Account
from ringcode_engine.files.tables.headed import HeadedTable
from ringcode_engine.files.tables.link_sheet import WITHOUT_LINKS, lists_links, read_link_sheet
from ringcode_engine.files.tables.marks import Marks
from ringcode_engine.files.tables.matrices import Matrix
from ringcode_engine.files.tables.other_sheets import FIBRE_SHEETS, HELP_SHEET, doubt_planned, leave_sheet, sheet_word
from ringcode_engine.files.tables.price_sheet import find_header, is_named_prices, read_price_sheet
from ringcode_engine.files.tables.recognition import SheetForm, find_form, read_sheet
from ringcode_engine.files.tables.ring_sheet import read_ring_sheet
from ringcode_engine.files.tables.unrecognised import refuse_sheets
from ringcode_engine.model.names import site_name

_RING_SHEETS, _SITE_SHEETS = ("ring", "ringorder"), ("sites", "sitelist")


def read_workbook(sheets: list[Sheet], given: Overrides, draft: Draft) -> None:
    named = {str(name).casefold() for name in as_list(given.sheet)}
    priced = [sheet for sheet in sheets if is_named_prices(sheet) and str(sheet.name).casefold() not in named][:1]
    priced = [sheet for sheet in priced if sheet.rows and (find_header(sheet) or not find_form(sheet, given))]
    others = [sheet for sheet in sheets if sheet not in priced]
    is_priced = bool(priced) or given.prices not in (None, NO_FILE)
    linked = [one for one in others if str(one.name).casefold() not in named and lists_links(one, is_priced=is_priced)]
    if linked and not any(
        sheet_word(one) not in _RING_SHEETS and find_form(one, given) for one in others if one not in linked
    ):
        linked = [sheet for sheet in linked if not find_form(sheet, given)]  # else it is the only list of traffic
    _read_services([sheet for sheet in others if sheet not in linked[:1]], given, draft)
    for found, option, read in ((priced, given.prices, read_price_sheet), (linked, given.links, read_link_sheet)):
        for account in (Account(sheet, given, draft) for sheet in found[:1]):
            if option is None:
                before = len(draft.unreadable)
                read(account)
                draft.unreadable += [WITHOUT_LINKS] if found is linked and draft.unreadable[before:] else []
            else:
                account.leave_sheet(Use.LEFT_OUT)


def _read_services(sheets: list[Sheet], given: Overrides, draft: Draft) -> None:
    """With the ring that they are on."""
    sheets = _told_apart(sheets, given, draft)
    forms = {sheet.name: find_form(sheet, given) for sheet in sheets}
    rings = [
        sheet
        for sheet in sheets
        if sheet_word(sheet) in _RING_SHEETS and not isinstance(forms[sheet.name], HeadedTable)
    ]
    others = [sheet for sheet in sheets if sheet not in rings]
    chosen = _traffic_sheets(others, forms) if given.sheet is None else _named_sheets(sheets, given, draft)
    if not chosen:
        refuse_sheets(others, given, draft)
        return
    rings = [sheet for sheet in rings if sheet not in chosen]
    listing = (
        [] if rings else [sheet for sheet in others if sheet_word(sheet) in _SITE_SHEETS and sheet not in chosen][:1]
    )
    listed = Draft(draft.place)  # the ring's sites are evidence about the traffic, and the other way round
    for sheet in rings + listing:
        read_ring_sheet(Account(sheet, given, listed))
    accounts = [Account(sheet, given, draft, listed.ring or ()) for sheet in chosen]
    _read_traffic(accounts, given, draft)
    if draft.unreadable and given.sheet is None and all(_holds_no_traffic(each, forms[each.name]) for each in chosen):
        refuse_sheets([sheet for sheet in others if not forms[sheet.name]], given, draft)  # the fault may lie in these
    for sheet in rings:
        read_ring_sheet(Account(sheet, given, draft), draft.sites)
    rings += (sheet for sheet in listing if _read_sites(sheet, given, draft))
    for sheet in sheets:
        if sheet.rows and sheet not in chosen + rings:
            leave_sheet(sheet, forms[sheet.name], accounts)
    for account in accounts if given.sheet is None and len(accounts) > 1 else ():
        doubt_planned(account, forms[account.sheet.name], accounts)


def _told_apart(sheets: list[Sheet], given: Overrides, draft: Draft) -> list[Sheet]:
    """Each sheet with the texts that could also head a column of another, so that the options can name either."""
    texts = ({choices.folded(cell) for row in sheet.rows[:HEADER_ROWS] for cell in row.filled} for sheet in sheets)
    shared = {text for text, times in Counter(itertools.chain.from_iterable(texts)).items() if times > 1}
    meant = [sheet for sheet in sheets if sheet.rows and sheet_word(sheet) not in (*_RING_SHEETS, HELP_SHEET)]
    if given.sheet is not None:
        meant = _named_sheets(sheets, given, draft)
    return [sheet if [sheet] == meant else sheet._replace(shared=shared) for sheet in sheets]


def _traffic_sheets(sheets: list[Sheet], forms: Mapping[str | None, SheetForm | None]) -> list[Sheet]:
    found = [(sheet, form) for sheet in sheets if (form := forms[sheet.name])]

    def prefer(is_plain: Callable[[Sheet, SheetForm], object]) -> None:
        found[:] = [(sheet, form) for sheet, form in found if is_plain(sheet, form)] or found

    prefer(lambda sheet, form: not isinstance(form, Matrix) or not (form.label is None or form.other_content(sheet)[0]))
    prefer(lambda sheet, form: not isinstance(form, HeadedTable) or not form.guessed_rate)
    prefer(lambda sheet, form: not isinstance(form, Matrix) or not form.is_pivot)
    prefer(lambda sheet, form: sheet_word(sheet) not in FIBRE_SHEETS)
    prefer(
        lambda sheet, form: (
            not isinstance(form, Marks) or sheet_word(sheet) not in _SITE_SHEETS or form.has_marks or form.has_rates
        )
    )
    # Beside a table of groups, a matrix of marks is most likely another view of the same groups.
    # Beside any other traffic, one without rates is most likely a list of the sites' properties.
    has_groups = any(isinstance(form, HeadedTable) and "members" in form.columns for _, form in found)
    if not all(isinstance(form, Marks) for _, form in found):
        prefer(lambda sheet, form: not isinstance(form, Marks) or (form.has_rates and not has_groups))
    prefer(lambda sheet, form: not sheet.hidden)
    return [sheet for sheet, _ in found]


def _holds_no_traffic(sheet: Sheet, form: SheetForm | None) -> bool:
    return isinstance(form, Matrix) and form.other_content(sheet)[1]


def _named_sheets(sheets: list[Sheet], given: Overrides, draft: Draft) -> list[Sheet]:
    by_name = {str(sheet.name).casefold(): sheet for sheet in sheets}
    wanted = {str(name).casefold(): name for name in as_list(given.sheet)}
    for folded, name in wanted.items():
        if folded not in by_name:
            names = (str(sheet.name) for sheet in sheets)
            raise InputError.of(f"has no sheet {shown(name)}. {suggestion(name, names)}", place=draft.place)
    return [by_name[folded] for folded in wanted]


def _read_traffic(accounts: list[Account], given: Overrides, draft: Draft) -> None:
    found = []
    for account in accounts:
        before = len(draft.groups)
        read_sheet(account)
        found.append((account.sheet.name, draft.groups[before:]))
    for (first, some), (second, more) in itertools.combinations(found, 2):
        alike = some and set(map(_kind, some)) == set(map(_kind, more))
        repeated = {group.name for group in some} & {group.name for group in more}
        if given.sheet is None and (alike or any(group.name in repeated and not group.is_circuit for group in more)):
            fault = f"the sheets {shown(first)} and {shown(second)} each hold groups. Choose one with "
            draft.unreadable.append(
                Message(fault, Named("sheet"), ", or name there each sheet to plan.", place=draft.place)
            )
            return
        for group in more:
            group.name = f"{group.name} ({second})" if group.name in repeated else group.name


def _kind(group: DraftGroup) -> tuple[bool, ...]:
    """Sheets with the same kinds of service may be versions of one another."""
    unequal = len({rate.value for rate in group.rates} - {""}) > 1
    return group.is_circuit, group.receivers is None, len(group.senders) == 1, unequal


def _read_sites(sheet: Sheet, given: Overrides, draft: Draft) -> bool:
    """A sheet named Sites may be a mere inventory, so it is the ring only if it can be. Gives whether it was."""
    own = Draft(draft.place)
    read_ring_sheet(Account(sheet, given, own), draft.sites)
    needed = draft.sites | ({site_name(given.hub)} if given.hub else set())
    faults = [*own.unreadable, *own.problems]
    faults += [f"It does not list {shown(site)}." for site in sorted(needed - {*(own.ring or ())})[:1]]
    faults += [f"It lists {shown(site)} twice." for site, times in Counter(own.ring or ()).items() if times > 1]
    draft.applied |= own.applied
    draft.columns += own.columns
    draft.row_keys += own.row_keys
    if faults:
        if own.ring:
            draft.warn(
                sheet.place, "it is not taken for the ring's order. ", faults[0], " Mend it, or ", Give("ring"), "."
            )
        return False
    has_more = any(part.part.startswith("column") for part in own.unused)
    if (
        has_more
        and not any(column.meaning not in ("", "site") for column in own.columns)
        and own.ring == sorted(own.ring or ())
    ):
        return False  # a list of addresses in the order of the alphabet
    draft.ring, draft.km, draft.hub, draft.line, draft.g = own.ring, own.km, own.hub, own.line, own.g
    draft.note(sheet.place, "the sites are taken to lie round the ring in this order.")
    draft.notes += own.notes
    draft.unused += own.unused
    draft.cells += own.cells
    return True
