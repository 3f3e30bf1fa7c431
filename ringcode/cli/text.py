"""Tables and plans as text for a terminal."""

import math
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from ringcode_engine.base.declarations import only
from ringcode_engine.base.messages import Wording
from ringcode_engine.base.values import Rows, counted
from ringcode_engine.cases.telling import Told, in_blocks
from ringcode_engine.files.reading import READING_TITLES, Reading
from ringcode_engine.kit.plan import Plan
from ringcode_engine.model.needs import rivals
from ringcode_engine.orders.bill import assumptions, bill_table, lightpath_table, order_table, with_total
from ringcode_engine.orders.change import change_sentences, change_tables
from ringcode_engine.orders.failures import cut_table, site_loss_table
from ringcode_engine.orders.links import link_table
from ringcode_engine.orders.order import headline
from ringcode_engine.orders.services import has_needs_on_record, needs_sentence, service_table
from ringcode_engine.orders.titles import titles
from ringcode_engine.planning.comparison import Comparison, hop_rows
from ringcode_engine.planning.optimality import EQUIPMENT_WORDS, optimality_text
from ringcode_engine.planning.price import Price, cost_text, money

MOST_ROWS = 60
MOST_WIDTH = 48
MOST_DESIGNS = 5  # side by side
_FIGURES = (
    "cost",
    "gap",
    "km",
    "delay_ms",
    "km to the next",
    "units",
    "Gbit/s",
    "unit_price",
    "price",
    "slots",
    "slots_used",
    "max_delay_ms",
    "ms_after_worst_cut",
)
"""Columns of numbers that have been made text."""


def note(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def table(rows: Sequence[Mapping[str, Any]], most: int | None = None) -> str:
    """Columns of numbers go to the right. A column with nothing in it is left out."""
    listed = rows[:most]
    columns = []
    for name in rows[0] if rows else ():
        cells = [_cell(row[name]) for row in listed]
        if any(cells):
            width = max(map(len, (name, *cells)))
            textual = any(isinstance(row[name], str | bool) and name not in _FIGURES for row in listed)
            columns.append(
                [(str.ljust if textual else str.rjust)(cell, width) for cell in (name.replace("_", " "), *cells)]
            )
    lines = ["  ".join(line).rstrip() for line in zip(*columns, strict=True)]
    if len(rows) > len(listed):
        lines.append(f"... and {len(rows) - len(listed):,} more; --out writes them all")
    return "\n".join(lines)


def _cell(value: Any) -> str:
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{value:.2f}" if isinstance(value, float) else str(value)


def _shortened(rows: Iterable[Mapping[str, Any]]) -> list[dict[str, Any]]:
    return [
        {
            name: f"{v[: MOST_WIDTH - 3]}..." if isinstance(v, str) and len(v) > MOST_WIDTH else v
            for name, v in row.items()
        }
        for row in rows
    ]


def reading_text(reading: Reading, wording: Wording) -> str:
    """Every row is printed, since this is the text to check a file against."""
    tables = (
        f"{READING_TITLES[name]}:\n{table([{column: str(cell) for column, cell in row.items()} for row in rows])}"
        for name, rows in reading.tables.items()
        if rows
    )
    return "\n\n".join(filter(None, [reading.summary, *tables, "\n".join(map(wording, reading.remarks))]))


def ring_line(plan: Plan) -> str:
    instance = plan.instance
    if plan.equipment:
        hub = f", all through {instance.hub}" if plan.topology == "hub" else ""
        size = f"{counted(len(instance.groups), 'service')} between {counted(len(instance.ring), 'site')}"
        return f"{size}{hub}, {EQUIPMENT_WORDS[plan.equipment]}"
    kind = f"Hub ring (hub {instance.hub})" if plan.topology == "hub" else "Un-hubbed ring"
    line = f" ({instance.line})" if instance.line else ""
    size = f"{counted(len(instance.ring), 'site')}, {counted(len(instance.groups), 'group')}"
    return f"{kind}: {size}, g = {instance.g}{line}" + (", two fibres" if plan.fibres == 2 else "")


def plan_text(plan: Plan, price: Price | None, failures: bool = False) -> str:
    if plan.equipment:
        return _design_text(plan, price, failures)
    downstream = "" if plan.downstream is None else f" ({plan.downstream} downstream)"
    duplex = f" in {counted(plan.transceivers, 'transceiver')}" if plan.minimise == "transceivers" else ""
    summary = [
        ring_line(plan),
        f"Scheme {plan.scheme}: {plan.ports} ports{downstream}{duplex}, {counted(plan.hops, 'hop')}, "
        f"{counted(plan.wavelengths, 'wavelength')}. It passed the checker.",
        f"Status {plan.status}. {optimality_text(plan)}",
        *fibre_sentences(plan),
        *([f"Cost {price.money(price.of_plan(plan))}, at {price}."] if price else []),
    ]
    delays = [{"service": name, "delay_ms": f"{ms:.3f}"} for name, ms in plan.delays_ms.items()]
    parts = [
        "\n".join(summary),
        *(_change_text(plan, price) if plan.kept else ()),
        _sites_table(bill_table(plan, price)),
        _lightpaths_text(plan),
        _needs_text(plan) if has_needs_on_record(plan) else table(_shortened(delays), MOST_ROWS),
        failures_text(plan) if failures else "",
        "\n".join(assumptions(plan)),
    ]
    return "\n\n".join(filter(None, parts))


def _design_text(plan: Plan, price: Price | None, failures: bool) -> str:
    checked = "" if plan.findings.broken_limits else " It passed the checker."
    parts = [
        "\n".join([*headline(plan, price), f"It carries {ring_line(plan)}.{checked}"]),
        *(_change_text(plan, price) if plan.kept else ()),
        table([_in_money(row) | {"currency": None} for row in order_table(plan, price)]),
        _sites_table(bill_table(plan, price)),
        _links_text(link_table(plan)) if plan.links else _lightpaths_text(plan),
        _needs_text(plan),
        failures_text(plan) if failures else "",
        "\n".join(assumptions(plan)),
    ]
    return "\n\n".join(filter(None, parts))


def _lightpaths_text(plan: Plan) -> str:
    rows = [
        {
            name: f"{value:.1f}" if name == "km" else value
            for name, value in row.items()
            if name not in ("carries", "thz")
        }
        for row in lightpath_table(plan)
    ]
    return table(_shortened(rows), MOST_ROWS)


def _links_text(links: Rows) -> str:
    rows = [
        only(("change", "link"), row)
        | {"A end": row["a_end"], "Z end": row["z_end"]}
        | only(("line", "channel", "protection", "status"), row)
        | ({"km": f"{row['working_km']:.1f}"} if "working_km" in row else {})
        | {"slots_used": f"{row['slots_used']} of {row['slots']}"}
        for row in links
    ]
    return table(_shortened(rows), MOST_ROWS)


def _needs_text(plan: Plan) -> str:
    """The services that ask for more than the plan's own protection."""
    asking = {group.name for group in plan.instance.groups if group.asks_beyond(plan.protection)}
    asking |= rivals(plan.instance.groups).keys()
    rows = [
        {
            name: f"{value:.3f}" if "ms" in name.split("_") and value is not None else value
            for name, value in row.items()
            if name not in ("signal", "senders", "receivers", "route")
        }
        for row in (service_table(plan) if asking else ())
        if row["service"] in asking
    ]
    return table(_shortened(sorted(rows, key=lambda row: row["needs_met"] != "no")), MOST_ROWS)


def fibre_sentences(plan: Plan) -> list[str]:
    failed = ", failed each port in turn," if plan.protection == "duplicated" else ""
    survived = f"Protection {plan.protection}: the checker cut each span{failed} and found nothing lost."
    distances = (
        f"Light travels at most {plan.longest_km or 0:,.6g} km, and the longest delay is {plan.delay_ms or 0:.3f} ms."
    )
    if has_needs_on_record(plan):
        survived = needs_sentence(plan)
    sentences = ((survived, plan.protection != "none" or has_needs_on_record(plan)), (distances, plan.instance.km))
    return [text for text, applies in sentences if applies]


def failures_text(plan: Plan) -> str:
    cuts = [row | ({"km": f"{row['km']:.1f}"} if "km" in row else {}) for row in cut_table(plan)]
    tables = {"cuts": cuts, "site losses": site_loss_table(plan)}
    told = titles(plan)
    return "\n\n".join(f"{told[name][0]}:\n{table(_shortened(rows))}\n{told[name][1]}" for name, rows in tables.items())


def _change_text(plan: Plan, price: Price | None) -> Iterator[str]:
    yield "\n".join(["Change order", *change_sentences(plan, price)])
    for name, rows in change_tables(plan, price).items():
        if rows:
            text = table(_shortened(rows), MOST_ROWS) if "change" in rows[0] else _sites_table(rows)
            yield f"{titles(plan)[name][0]}:\n{_links_text(rows) if name == 'link changes' else text}"
    yield "The whole ring after the change:"


def _sites_table(rows: Rows) -> str:
    return table(list(map(_in_money, with_total(rows))))


def _in_money(row: Mapping[str, Any]) -> dict[str, Any]:
    return {**row} | {name: money(row[name]) for name in ("unit_price", "cost") if row.get(name) is not None}


def comparison_text(comparison: Comparison, price: Price | None) -> str:
    first = comparison.entries[0].plan
    status = "cost_status" if first.equipment else "status"
    bound = f"No plan can have fewer than {first.lower_bound} ports. Every plan passed the checker."
    if first.equipment:
        least = cost_text(first, comparison.bounding.cost_bound or 0)
        bound = f"No design comes to less than {least}. A plan that breaks anything cannot be ordered."
    rows = [
        {name: value for name, value in _in_money(row).items() if name not in ("lower_bound", "cut_short")}
        | ({"gap": f"{row['gap']:.1%}"} if "gap" in row else {})
        | {status: row[status] + (" (cut short)" if row["cut_short"] else "")}
        for row in comparison.rows(price)
    ]
    lines = [
        ring_line(first),
        bound,
        *([f"Costs are at {price}."] if price and not first.instance.prices else []),
        "",
        table(rows),
    ]
    if comparison.not_applicable:
        reason = "They are defined only for groups whose members all send at one rate and all receive."
        lines += ["", f"Not applicable: {', '.join(comparison.not_applicable)}. {reason}"]
    if comparison.by_hop_limit:
        limits = [_in_money(row) | {"ports": row["ports"] or "none"} for row in hop_rows(comparison.by_hop_limit)]
        lines += ["", "best at each hop limit:", table(limits)]
    return "\n".join(lines)


def case_text(words: Told) -> str:
    paragraphs = (
        [words.answer],
        words.findings,
        *([table(block)] for block in in_blocks(words.table, MOST_DESIGNS)),
        words.assumptions,
    )
    return "\n\n".join("\n".join(lines) for lines in paragraphs)
