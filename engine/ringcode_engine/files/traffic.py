"""From the groups of a draft to groups with rates in units."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from ringcode_engine.base.errors import InputError, collecting, shown
from ringcode_engine.base.messages import Give, Kind, Message, Named, warning
from ringcode_engine.base.values import counted, in_a_sentence
from ringcode_engine.files.draft import DraftGroup, Rate
from ringcode_engine.files.rates import Amount, amount, as_clients, decimal_marks, names_a_signal, whole_number
from ringcode_engine.files.suspicions import MOST_WARNINGS
from ringcode_engine.files.units import MEGABITS, may_be_bytes
from ringcode_engine.model.group import Group
from ringcode_engine.model.lines import PRICED, Line

MOST_CLIENTS_NAMED = 12


@dataclass
class Conversion:
    """Converts groups one by one, and keeps what the user should be told."""

    line: Line | None
    written_for: Line | None
    """The line on which the file's numbers stand for its clients, if that is known."""
    problems: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    _marks: str = ""
    _has_bytes: bool = False
    _used: Counter[tuple[Amount, str]] = field(default_factory=Counter)

    def groups(self, drafts: Sequence[DraftGroup]) -> list[Group]:
        self._marks = decimal_marks({str(rate.value) for draft in drafts for rate in draft.rates if rate.unit})
        typed = {(str(rate.value), rate.unit) for draft in drafts for rate in draft.rates}
        self._has_bytes = any(re.search(r"B/s|Bps|(?i:byte)", text + unit) for text, unit in typed)
        groups = list(map(self._group, drafts))
        if not self.line and len(self._bit_rates()) > 1:
            self.problems.append(Message("The rates are in more than one unit. ", Give("line"), " to convert them."))
        return groups

    def notes(self) -> Iterator[str]:
        yield from self.warnings[:MOST_WARNINGS]
        rounded = sum(times for (each, _), times in self._used.items() if each.rounded)
        if self.line:
            clients = list(dict.fromkeys(_one_client(each, self.line) for each, _ in self._used if each.client))
            unit = "slot" if self.line is PRICED else "unit"
            told = [f"{client} = {counted(units, unit)}" for client, units in clients[:MOST_CLIENTS_NAMED]]
            if len(clients) > len(told):
                told.append("and so on")
            if any(not each.client for each, _ in self._used):
                told.append(f"a bare number is taken as {unit}s")
            size = "A slot holds 1.25 Gbit/s" if self.line is PRICED else f"{self.line.name} has g = {self.line.g}"
            yield Message(size, f": {'; '.join(told)}.", kind=Kind.PLAIN if self.line is PRICED else Kind.CAPACITY)
        if self.line and self._has_bytes:
            yield "MB/s and GB/s are bytes, of 8 bits each. A speed of Fibre Channel, such as 800 MB/s, is that signal."
        for unit in () if self.line else self._bit_rates():
            yield warning(f"The rates are in {unit}, but are taken as units of g. ", Give("line"), " to convert them.")
        if rounded:
            size = f" of {float(self.line.unit_megabits) / 1000:g} Gbit/s" if self.line else ""
            yield f"{counted(rounded, 'rate')} {'was' if rounded == 1 else 'were'} rounded up to whole units{size}."

    def _problem(self, draft: DraftGroup, place: str, problem: str) -> None:
        self.problems.append(Message(f"group {shown(draft.name)}: ", problem, place=place))

    def _bit_rates(self) -> set[str]:
        return {unit for _, unit in self._used if unit in MEGABITS}

    def _group(self, draft: DraftGroup) -> Group:
        amounts = self._amounts(draft)
        clients = {each.client for each in amounts}
        client = (clients.pop() if len(clients) == 1 else None) or draft.client
        client_rate = self._client_rate(draft, amounts)
        rates = [each.units for each in amounts]
        if draft.receivers is None and len(set(rates)) <= 1:
            return Group(
                draft.name, draft.senders, rates[0] if rates else 1, client, client_rate=client_rate, **draft.needs
            )
        senders: dict[str, int] = {}
        for index, site in enumerate(draft.senders):
            place = draft.rates[index % len(rates)].place if rates else draft.place
            if not isinstance(site, str):
                self._problem(draft, place, f"{shown(site)} is not a name. Give some text.")
            elif site in senders:
                self._problem(draft, place, f"{shown(site)} is listed twice. List each member once.")
            else:
                senders[site] = rates[index % len(rates)]
        receivers = list(senders) if draft.receivers is None else draft.receivers
        return Group(
            draft.name, senders=senders, receivers=receivers, client=client, client_rate=client_rate, **draft.needs
        )

    def _amounts(self, draft: DraftGroup) -> list[Amount]:
        """One for each of the draft's rates. A stand-in takes the place of any that is refused."""
        if len(draft.rates) not in (1, len(draft.senders)):
            fault = f"it has {len(draft.rates)} rates for {counted(len(draft.senders), 'sender')}."
            self._problem(draft, draft.place, f"{fault} Give one rate, or one for each sender.")
            return [Amount(1, 1)]
        stated = [self._amount(draft, rate) for rate in draft.rates if rate.value != ""]
        if len(stated) == len(draft.rates):
            return stated
        if not stated:
            return [self._amount(draft, draft.rates[0])] * len(draft.rates)
        rest, agreed = iter(stated), len({each.units for each in stated}) == 1
        return [
            next(rest) if rate.value != "" else stated[0] if agreed else self._amount(draft, rate)
            for rate in draft.rates
        ]

    def _amount(self, draft: DraftGroup, rate: Rate) -> Amount:
        try:
            found = amount(rate.value, self.line, rate.unit, self._marks)
            if draft.client:
                found = self._with_client(draft, rate, found)
            if rate.quantity:
                found = found._replace(clients=found.clients * whole_number("the quantity", rate.quantity))
        except InputError as error:
            for problem in error.messages:
                self._problem(draft, rate.place, problem)
            return Amount(1, 1)
        if (
            self.line
            and not rate.unit
            and may_be_bytes(str(rate.value))
            and not self.line.client_units(found.client or "")
        ):
            fault = f"{shown(rate.value)} may mean bits or bytes, and is taken as bits. "
            advice = Give("unit", "MB/s"), " if the table's rates are in bytes, or ", Give("unit", "Mbit/s"), " if not."
            self.warnings.append(warning(fault, *advice, place=rate.place))
        self._used[found, rate.unit] += 1
        return found

    def _with_client(self, draft: DraftGroup, rate: Rate, found: Amount) -> Amount:
        """A number beside a client's name. The number wins, unless it is only that client's size on another line."""
        if not self.line or not draft.client or not names_a_signal(draft.client):
            return found
        each = draft.client_rate or found.each
        if type(each) is not int or each < 1:
            return found
        line = self.written_for
        if found.client is None and line != self.line and found.units % each == 0:
            converted = amount(draft.client, self.line)._replace(clients=found.units // each)
            if line is None or as_clients(found.units, draft.client, each, line):
                return converted
        line = self.line if found.client else line or self.line
        problems: list[str] = []
        with collecting(problems):
            if (expected := amount(draft.client, line)).units == each or expected.units == found.units:
                return found if found.client else found._replace(client=draft.client)
        why = f"which cannot ride {line.name}" if problems else f"which takes {expected.units} on {line.name}"
        fault = f"group {shown(draft.name)}: {counted(found.units, 'unit')} are not {shown(draft.client)}, {why}."
        self.warnings.append(warning(fault, " The rate is planned, and the client is only a label.", place=rate.place))
        return found

    def _client_rate(self, draft: DraftGroup, amounts: list[Amount]) -> int | None:
        several = {each.each for each in amounts if each.clients > 1}
        if not several:
            converted = draft.client_rate and self.line != self.written_for and all(each.client for each in amounts)
            return None if converted else draft.client_rate
        if len(several) == 1 and max(each.each for each in amounts) in several:
            return several.pop()
        fault = f"group {shown(draft.name)} mixes clients of several sizes, so "
        effect = Message(Named("whole_clients"), " treats all that one sender produces as one client.")
        self.warnings.append(warning(fault, effect, place=draft.place))
        return None


def _one_client(used: Amount, line: Line) -> tuple[str | None, int]:
    """A client with its units. A rate that is written beside a client's name may stand for several of them."""
    size = line.client_units(used.client or "")
    return used.client, size if size and used.each % size == 0 else used.each


def described(groups: Sequence[Group]) -> str:
    """As in `66 two-way circuits between 12 sites`."""
    kinds = Counter(map(_kind, groups))
    counts = in_a_sentence(counted(times, noun) + rest for (noun, rest), times in kinds.items())
    sites = len({site for group in groups for site in group.members})
    return f"{counts} between {sites:,} sites"


def _kind(group: Group) -> tuple[str, str]:
    if group.all_to_all:
        return ("two-way circuit" if len(group.members) == 2 else "all-to-all group"), ""
    if len(group.senders) == 1:
        return ("one-way circuit" if len(group.receivers) == 1 else "multicast"), ""
    if len(group.receivers) == 1:
        return "many-to-one group", ""
    return "group", " with unequal senders or listeners"
