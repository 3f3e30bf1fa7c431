"""Tables and plans as text for a terminal."""

import math
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from ringcode_engine.base.messages import Wording
from ringcode_engine.base.values import Rows, counted
from ringcode_engine.files.reading import READING_TITLES, Reading
from ringcode_engine.kit.plan import Plan
from ringcode_engine.orders.bill import assumptions, bill_table, lightpath_table, with_total
from ringcode_engine.orders.change import change_sentences, change_tables
from ringcode_engine.orders.failures import cut_table, site_loss_table
from ringcode_engine.orders.order import TITLES
from ringcode_engine.planning.comparison import Comparison, hop_rows
from ringcode_engine.planning.optimality import optimality_text
from ringcode_engine.planning.price import Price, money

MOST_ROWS = 60
MOST_WIDTH = 48
_FIGURES = ("cost", "gap", "km", "delay_ms", "km to the next", "units", "Gbit/s")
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
    kind = f"Hub ring (hub {instance.hub})" if plan.topology == "hub" else "Un-hubbed ring"
    line = f" ({instance.line})" if instance.line else ""
    size = f"{counted(len(instance.ring), 'site')}, {counted(len(instance.groups), 'group')}"
    return f"{kind}: {size}, g = {instance.g}{line}" + (", two fibres" if plan.fibres == 2 else "")


def plan_text(plan: Plan, price: Price | None, failures: bool = False) -> str:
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
    lightpaths = [
        {
            name: f"{value:.1f}" if name == "km" else value
            for name, value in row.items()
            if name not in ("carries", "thz")
        }
        for row in lightpath_table(plan)
    ]
    delays = [{"service": name, "delay_ms": f"{ms:.3f}"} for name, ms in plan.delays_ms.items()]
    parts = [
        "\n".join(summary),
        *(_change_text(plan, price) if plan.kept else ()),
        _sites_table(bill_table(plan, price)),
        table(_shortened(lightpaths), MOST_ROWS),
        table(_shortened(delays), MOST_ROWS),
        failures_text(plan) if failures else "",
        "\n".join(assumptions(plan)),
    ]
    return "\n\n".join(filter(None, parts))


def fibre_sentences(plan: Plan) -> list[str]:
    failed = ", failed each port in turn," if plan.protection == "duplicated" else ""
    survived = f"Protection {plan.protection}: the checker cut each span{failed} and found nothing lost."
    distances = (
        f"Light travels at most {plan.longest_km or 0:,.6g} km, and the longest delay is {plan.delay_ms or 0:.3f} ms."
    )
    sentences = ((survived, plan.protection != "none"), (distances, plan.instance.km))
    return [text for text, applies in sentences if applies]


def failures_text(plan: Plan) -> str:
    cuts = [row | ({"km": f"{row['km']:.1f}"} if "km" in row else {}) for row in cut_table(plan)]
    tables = {"cuts": cuts, "site losses": site_loss_table(plan)}
    return "\n\n".join(
        f"{TITLES[name][0]}:\n{table(_shortened(rows))}\n{TITLES[name][1]}" for name, rows in tables.items()
    )


def _change_text(plan: Plan, price: Price | None) -> Iterator[str]:
    yield "\n".join(["Change order", *change_sentences(plan, price)])
    for name, rows in change_tables(plan, price).items():
        if rows:
            yield f"{TITLES[name][0]}:\n" + (
                table(_shortened(rows), MOST_ROWS) if "change" in rows[0] else _sites_table(rows)
            )
    yield "The whole ring after the change:"


def _sites_table(rows: Rows) -> str:
    return table([row | ({"cost": money(row["cost"])} if "cost" in row else {}) for row in with_total(rows)])


def comparison_text(comparison: Comparison, price: Price | None) -> str:
    first = comparison.entries[0].plan
    rows = [
        {name: value for name, value in row.items() if name not in ("lower_bound", "cut_short")}
        | {"gap": f"{row['gap']:.1%}", "status": row["status"] + (" (cut short)" if row["cut_short"] else "")}
        | ({"cost": money(row["cost"])} if price else {})
        for row in comparison.rows(price)
    ]
    lines = [
        ring_line(first),
        f"No plan can have fewer than {first.lower_bound} ports. Every plan passed the checker.",
        *([f"Costs are at {price}."] if price else []),
        "",
        table(rows),
    ]
    if comparison.not_applicable:
        reason = "They are defined only for groups whose members all send at one rate and all receive."
        lines += ["", f"Not applicable: {', '.join(comparison.not_applicable)}. {reason}"]
    if comparison.by_hop_limit:
        limits = [row | {"ports": row["ports"] or "none"} for row in hop_rows(comparison.by_hop_limit)]
        lines += ["", "best at each hop limit:", table(limits)]
    return "\n".join(lines)
