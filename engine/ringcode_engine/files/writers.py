"""Plans, comparisons and cases as the bytes of a file."""

from ringcode_engine.base.disk import refuse_suffix
from ringcode_engine.base.messages import Wording
from ringcode_engine.base.values import Rows
from ringcode_engine.cases.case import ORDINARY, Case
from ringcode_engine.cases.telling import told
from ringcode_engine.files.documents import to_json
from ringcode_engine.files.spreadsheets import to_stacked_csv, to_workbook
from ringcode_engine.orders.bill import order_table
from ringcode_engine.orders.order import Order, plan_document, plan_tables
from ringcode_engine.orders.titles import titles
from ringcode_engine.planning.comparison import Comparison, hop_rows
from ringcode_engine.planning.price import Price

TABLE_SUFFIXES = (".json", ".csv", ".xlsx")


def plan_data_file(order: Order, suffix: str) -> bytes:
    if refuse_suffix(suffix, TABLE_SUFFIXES) == ".json":
        return to_json(plan_document(order)).encode()
    tables, titled = plan_tables(order), titles(order.plan)
    guide = [
        {"sheet": name.capitalize(), "how to read it": titled[name][1]}
        for name in tables
        if tables[name] and titled[name][1]
    ]
    return _tables_file(tables | ({"guide": guide} if suffix.lower() == ".xlsx" else {}), suffix)


def comparison_json(comparison: Comparison, price: Price | None, wording: Wording) -> str:
    notes = comparison.entries[0].plan.instance.messages
    return to_json(comparison.to_dict(price) | {"notes": list(map(wording, notes))})


def comparison_file(comparison: Comparison, suffix: str, price: Price | None, wording: Wording) -> bytes:
    if refuse_suffix(suffix, TABLE_SUFFIXES) == ".json":
        return comparison_json(comparison, price, wording).encode()
    tables = {
        "schemes": comparison.rows(price),
        "hop limits": hop_rows(comparison.by_hop_limit),
        "not applicable": [{"scheme": name, "reason": reason} for name, reason in comparison.not_applicable.items()],
    }
    return _tables_file(tables, suffix)


def case_data_file(case: Case, suffix: str, wording: Wording) -> bytes:
    answer, findings, table, assumptions, warnings = told(case, wording)
    if refuse_suffix(suffix, TABLE_SUFFIXES) == ".json":
        notes = list(map(wording, case.plans[ORDINARY].instance.messages))
        words = {"answer": answer, "findings": findings, "assumptions": assumptions, "notes": notes}
        return to_json(case.to_dict() | words).encode()
    texts = {"warning": warnings, "answer": [answer], "finding": findings, "assumes": assumptions}
    tables = {
        "summary": [{"item": item, "value": text} for item, own in texts.items() for text in own],
        "side by side": table,
        "designs": case.rows(),
        "items": [{"design": one.name} | row for one in case.designs for row in order_table(one.plan, one.price)],
    }
    return _tables_file(tables, suffix)


def _tables_file(tables: dict[str, Rows], suffix: str) -> bytes:
    return to_stacked_csv(tables) if suffix.lower() == ".csv" else to_workbook(tables)
