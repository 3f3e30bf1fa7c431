"""The change order: what to buy, what to connect and what is freed, to get from the plan in service to this one."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from ringcode_engine.base.values import Rows, counted
from ringcode_engine.fibre.changes import group_changes, origins, successors
from ringcode_engine.fibre.cross_connects import Connection, End, connections
from ringcode_engine.kit.plan import Plan
from ringcode_engine.model.group import Group
from ringcode_engine.model.instance import Instance
from ringcode_engine.model.plan import PlanData
from ringcode_engine.model.signals import other_signal, signal_of
from ringcode_engine.orders.bill import bill_table
from ringcode_engine.orders.equipment import Costing, in_words
from ringcode_engine.orders.links import client_table, link_table
from ringcode_engine.orders.listed import listed_table
from ringcode_engine.orders.wiring import SPARE, Port, Wiring
from ringcode_engine.planning.price import Price, cost_text
from ringcode_engine.verify.cards import summed

EQUIPMENT = ("transmitters", "receivers", "transceivers", "switches")
IN_USE_AGAIN = "in use again"
MOST_NAMED = 5


def change_tables(plan: Plan, price: Price | None = None) -> dict[str, Rows]:
    """Nothing unless something is in service."""
    if plan.instance.links:
        costing = Costing(plan, price)
        return {"buy": costing.item_rows(costing.changes()[0]), "links in service": listed_table(plan)}
    if plan.kept is None:
        return {}
    return purchases(plan, price) | {name: list(map(dict, rows)) for name, rows in plan.once(_rewiring).items()}


def _rewiring(plan: Plan) -> dict[str, Rows]:
    assert plan.kept is not None
    if plan.links:
        links = _row_changes(link_table(plan.kept), link_table(plan), ("take down", "set up"), ["link"])
        clients = _row_changes(client_table(plan.kept), client_table(plan), ("remove", "make"))
        return {"link changes": links, "cross-connect changes": clients}
    before, after = plan.kept.once(Wiring), plan.once(Wiring)
    was = _same_ports(before, after)
    return {
        "port changes": _port_changes(before, after, was),
        "cross-connect changes": _connection_changes(before, after, was),
    }


def _row_changes(before: Rows, after: Rows, words: tuple[str, str], keys: Sequence[str] = ()) -> Rows:
    """The rows that have gone, and then those that are new. Rows are the same if they agree in the keys, or in all."""
    old, new = ({tuple(map(row.get, keys or row)): row for row in rows} for rows in (before, after))
    sides = zip(words, (old, new), (new, old), strict=True)
    return [{"change": word} | row for word, own, other in sides for key, row in own.items() if key not in other]


def purchases(plan: Plan, price: Price | None) -> dict[str, Rows]:
    """A port that is freed at a site is used again there before another is bought."""
    assert isinstance(plan.kept, Plan)
    if plan.equipment:
        bought, freed = (costing := Costing(plan, price)).changes()
        return {"buy": costing.item_rows(bought), "freed": costing.item_rows(freed, with_money=False)}
    before = {row["site"]: row for row in bill_table(plan.kept)}
    tables: dict[str, Rows] = {"buy": [], "freed": []}
    for row in bill_table(plan):
        more = {name: row[name] - before.get(row["site"], {}).get(name, 0) for name in EQUIPMENT if name in row}
        for table, sign in (("buy", 1), ("freed", -1)):
            counts = {name: max(0, sign * count) for name, count in more.items()}
            if any(counts.values()):
                cost = {"cost": price.of_counts(counts)} if price and table == "buy" else {}
                tables[table].append({"site": row["site"]} | counts | cost)
    return tables


def _same_ports(before: Wiring, after: Wiring) -> dict[Port, Port]:
    """For each port that stays connected, the port that it was."""

    def identity(wiring: Wiring, port: Port, number: int | None) -> object:
        row = wiring.ports[port]
        return number, row["site"], row["fibre"] if row["port"].startswith("Rx") else None

    was = origins(before.plan, after.plan)
    old = {identity(before, port, port[0]): port for port in before.ports}
    found = {port: old.get(identity(after, port, was.get(port[0]))) for port in after.ports}
    return {port: earlier for port, earlier in found.items() if earlier}


def _port_changes(before: Wiring, after: Wiring, was: Mapping[Port, Port]) -> Rows:
    staying = set(was.values())
    changes = [{"change": "disconnect"} | row for port, row in before.ports.items() if port not in staying]
    for port, row in after.ports.items():
        if steps := list(_steps(before.ports[was[port]], row)) if port in was else ["connect"]:
            changes.append({"change": ", ".join(steps)} | row)
    return changes


def _steps(before: Mapping[str, Any], after: Mapping[str, Any]) -> Iterator[str]:
    if before["port"] != after["port"]:  # only in plans of format 2, which numbered their lightpaths without gaps
        yield f"relabel {before['port']}"
    if before["fibre"] != after["fibre"]:
        yield "feed other fibres"
    if (before["services"] == SPARE) != (after["services"] == SPARE):
        yield "now spare" if after["services"] == SPARE else IN_USE_AGAIN


def _connection_changes(before: Wiring, after: Wiring, was: Mapping[Port, Port]) -> Rows:
    """A cross-connect stays only if its ports, its signal and what its slots hold all do."""

    def as_before(site: str, end: End) -> End:
        if isinstance(end.at, str):
            return end
        return end._replace(at=tuple(was.get((number, site), (-1, site))[0] for number in end.at))

    new_signals = {new.name for _, new in _other_signals(before.plan.instance, after.plan.instance)}
    affected = _affected(before.plan, after.plan)
    old = dict.fromkeys(connections(before.plan, affected))
    new: list[Connection] = []
    for one in connections(after.plan, affected):
        earlier = one._replace(inlet=as_before(one.site, one.inlet), outlet=as_before(one.site, one.outlet))
        if earlier in old and one.group not in new_signals and before.slots(earlier) == after.slots(one):
            del old[earlier]
        else:
            new.append(one)
    removed = [{"change": "remove"} | row for row in before.cross_connects(list(old))]
    return removed + [{"change": "make"} | row for row in after.cross_connects(new)]


def _affected(before: PlanData, after: PlanData) -> set[str]:
    """The checker has seen that an unchanged group keeps its slots and their takers, so only further slots count."""
    earlier, later = (
        Counter(slot.group for path in plan.lightpaths for slot in path.slots) for plan in (before, after)
    )
    unchanged = group_changes(before.instance, after.instance).unchanged
    return {*earlier, *later}.difference(name for name in unchanged if earlier[name] == later[name])


def _other_signals(before: Instance, after: Instance) -> list[tuple[Group, Group]]:
    earlier = {group.name: group for group in before.groups}
    pairs = ((earlier[group.name], group) for group in after.groups if group.name in earlier)
    return [pair for pair in pairs if other_signal(*pair)]


def change_figures(plan: Plan, price: Price | None) -> dict[str, Any]:
    """The change order's totals, as a plan file has them."""
    assert plan.kept is not None
    groups = group_changes(plan.kept.instance, plan.instance)._asdict()
    figures: dict[str, Any] = {name: names for name, names in groups.items() if name != "unchanged"}
    if price or plan.instance.prices:
        figures["cost"] = round(sum(row["cost"] for row in purchases(plan, price)["buy"]), 2)
    if isinstance(scratch := plan.from_scratch, Plan):
        figures["from_scratch"] = {"ports": scratch.ports, "transceivers": scratch.transceivers}
        figures["from_scratch"] |= {"cost": scratch.cost, "cards": scratch.cards} if plan.equipment else {}
        figures["from_scratch"] |= {"cost": price.of_plan(scratch)} if price and not plan.instance.prices else {}
    return figures


def change_sentences(plan: Plan, price: Price | None = None) -> list[str]:
    """The whole change in words. The need for a new kind of equipment comes before all else."""
    return [*new_coding(plan), *_group_sentences(plan), *equipment_sentences(plan, price)]


def new_coding(plan: Plan) -> list[str]:
    """A sentence if the plan codes, and the one in service does not."""
    if not (isinstance(plan.kept, Plan) and plan.codes and not plan.kept.codes):
        return []
    without = "No change without coding was found."
    if plan.equipment:
        without = "Plan it with splitters alone to see what coding saves."
    elif plan.uncoded_ports:
        without = f"Without coding, the ring would have {plan.uncoded_ports} ports in place of {plan.ports}."
    return [f"This change brings in coding, which needs equipment that the ring has not needed so far. {without}"]


def _group_sentences(plan: Plan) -> Iterator[str]:
    if plan.kept is None:
        return
    before, after = plan.kept.instance, plan.instance
    counts = (f"{len(names)} {kind}" for kind, names in group_changes(before, after)._asdict().items() if names)
    sites = len(after.ring) - len(before.ring)
    added = f" {counted(sites, 'site')} added." if sites else ""
    noun = "service" if plan.equipment else "group"
    yield f"{noun.capitalize()}s: {', '.join(counts)}.{added} Nothing that carries an unchanged {noun} moves."
    signals = [
        f"{new.name} has changed from {signal_of(old)} to {signal_of(new)}"
        for old, new in _other_signals(before, after)
    ]
    places = [f"{new.name} takes the place of {old}" for old, new in successors(before, after).items()]
    for told in filter(None, (signals, places)):
        more = f", and {len(told) - MOST_NAMED:,} more like these" if len(told) > MOST_NAMED else ""
        yield f"{'; '.join(told[:MOST_NAMED])}{more}."


def equipment_sentences(plan: Plan, price: Price | None) -> list[str]:
    if plan.kept is None:
        return []
    if plan.equipment:
        return list(_design_sentences(plan, Costing(plan, price)))
    tables = purchases(plan, price)
    cost = f", for {price.money(sum(row['cost'] for row in tables['buy']))}" if price and tables["buy"] else ""
    sentences = [f"To buy: {_equipment(tables['buy'])}{cost}.", f"Freed: {_equipment(tables['freed'])}."]
    if isinstance(scratch := plan.from_scratch, Plan):
        totals = [
            f"{one.ports} ports or {one.transceivers} transceivers"
            + (f" ({price.money(price.of_plan(one))})" if price else "")
            for one in (plan, scratch)
        ]
        sentences.append(f"The ring then has {totals[0]}. A plan from scratch would have {totals[1]}.")
    else:
        sentences.append("No plan from scratch was found within the limits.")
    return sentences


def _design_sentences(plan: Plan, costing: Costing) -> Iterator[str]:
    yield f"To buy: {costing.to_buy()}."
    yield f"Freed: {in_words(summed(costing.changes()[1]))}."
    if isinstance(scratch := plan.from_scratch, Plan):
        whole, afresh = (cost_text(plan, one.objective) for one in (plan, scratch))
        yield f"The whole ring then comes to {whole}. A design from scratch would come to {afresh}."
    else:
        yield "No design from scratch was found within the limits."


def _equipment(rows: Rows) -> str:
    if not rows:
        return "nothing"
    sent, tapped, duplex, switches = (sum(row.get(name, 0) for row in rows) for name in EQUIPMENT)
    ports = f"{counted(sent, 'transmitter')} and {counted(tapped, 'receiver')}"
    return f"{ports}, or {counted(duplex, 'duplex transceiver')}" + (
        f", and optical switches for {counted(switches, 'tap')}" if switches else ""
    )
