"""An instance as the bytes of a file that reads back equal."""

from ringcode_engine.base.disk import refuse_suffix
from ringcode_engine.base.values import Rows
from ringcode_engine.files.documents import to_json
from ringcode_engine.files.service_rows import instance_rows
from ringcode_engine.files.spans import OPEN
from ringcode_engine.files.spreadsheets import to_workbook
from ringcode_engine.files.tables.price_sheet import CLIENT, LINE, PROTECTION, RELAY
from ringcode_engine.model.instance import Instance
from ringcode_engine.model.prices import Prices


def instance_json(instance: Instance) -> str:
    return to_json({"format": instance.format} | instance.to_dict())


def instance_file(instance: Instance, suffix: str) -> bytes:
    if refuse_suffix(suffix, (".json", ".xlsx")) == ".json":
        return instance_json(instance).encode()
    equipment = {"prices": price_table(instance.prices), "links": link_rows(instance)}
    return to_workbook({"groups": _group_table(instance), "ring": ring_table(instance), **equipment})


def _group_table(instance: Instance) -> Rows:
    rows = instance_rows(instance)
    unused = ("from", "to") if all(group.all_to_all for group in instance.groups) else ()
    return [
        {column: cell or None for column, cell in row.items() if column not in unused}
        | ({"rate": int(row["rate"])} if row["rate"].isdecimal() else {})
        for row in rows
    ]


def ring_table(instance: Instance) -> Rows:
    ring: Rows = [{"site": site} for site in instance.ring]
    for row, length in zip(ring, instance.km or (), strict=False):
        row["km"] = OPEN if length is None else length
    capacity = {"line": instance.line} if instance.line or instance.prices else {"g": instance.g}
    ring[0] |= {"hub": instance.hub} | capacity
    return ring


def link_rows(instance: Instance) -> Rows:
    entries = (link.to_dict() for link in instance.links)
    return [dict(zip(("A end", "Z end"), entry.pop("ends"), strict=True)) | entry for entry in entries]


def price_table(prices: Prices | None) -> Rows:
    if not prices:
        return []
    rows: Rows = [
        {"item": LINE, "rate": name, "price": price, "slots": slots, "reach (km)": reach}
        for name, slots, price, reach in prices.lines
    ]
    rows += ({"item": CLIENT, "rate": name, "price": price} for name, price in prices.clients)
    rows += (
        {"item": item, "price": price}
        for item, price in ((PROTECTION, prices.protection_switch), (RELAY, prices.relay_site))
    )
    return [row | ({"currency": prices.currency} if prices.currency else {}) for row in rows]
