"""Example rings and an experiment, as files to start from."""

import os
from pathlib import Path

from ringcode_engine.base.declarations import only
from ringcode_engine.base.disk import write_whole
from ringcode_engine.base.errors import refuse
from ringcode_engine.base.values import Rows
from ringcode_engine.files.instance_files import instance_file, price_table, ring_table
from ringcode_engine.files.service_rows import instance_rows
from ringcode_engine.files.spreadsheets import to_workbook
from ringcode_engine.model.instance import Instance
from ringcode_engine.samples.examples import metro, metro_priced, metro_services

STARTER_EXPERIMENT = """\
# Run it with `ringcode sweep experiment.toml`.
format = 1
seed = 1
trials = 500

[[study]]
name = "metro"
topology = "hub"            # or "unhubbed"
overlap = true              # groups may share sites
schemes = ["ffd", "exact"]  # the help of `ringcode plan` lists them; my.py:function is your own
groups = 10                 # this and the keys below take a value or a list
g = [8, 16]                 # every combination is a scenario
r_max = [3, 5]
n_max = [4, 8, 12]
"""
_HELP = {
    "This workbook": "Put in your own sites and services, and run: ringcode plan services.xlsx. "
    "Every sheet of services is planned, so delete those that you do not need.",
    "Groups": "One row for each group. Every member sends the rate to all the others. Put ; between the members.",
    "Circuits": "One row for each circuit between two sites. It runs both ways unless its direction is 'one way'.",
    "Multicast": "Each site under 'from' sends the rate to every site under 'to'. "
    "Many sites may send to one, as for a backup.",
    "Unequal senders": "One row for each member of a group, with the rate that it sends. "
    "Every member receives from all the others. A listener only receives.",
    "Ring": "The sites in the direction of the light. km is the length of the span to the next site, and may be "
    "left out. Name a hub only if all traffic has to pass through one site.",
    "line": "What one wavelength carries: OTU2, OTU3, OTU4, OTUC1 to OTUC8 (or 100G to 800G), OC-n or STM-n.",
    "rate": "A client such as 10GbE, 16GFC or 3G-SDI; several, as in 2x10GbE; a bit rate such as 3.7G; "
    "or a whole number of units. On OTU4, a unit is 1.25 Gbit/s.",
    "A demand matrix": "Add a sheet with the same sites along the top and down the side, and Gbit/s in its corner. "
    "Each row sends to each column.",
}
_PRICED_HELP = {
    "This workbook": "Its sites, services and prices are made up. Put in your own, and run: ringcode plan priced.xlsx.",
    "Services": "One row for each service. Members all send to each other, so two members are a two-way circuit. "
    "For a one-way circuit or a multicast, fill in 'from' and 'to' instead.",
    "rate": "A client such as 10GbE, 16GFC or 3G-SDI, or several, as in 2x10GbE.",
    "protection": "none, switched (which survives any one cut) or duplicated (which survives a failed card too).",
    "max delay (ms)": "The longest that the service may take from end to end, before any cut.",
    "diverse from": "Another service. No one cut, failed card or lost relay site may take down both.",
    "Ring": "The sites in order. km is the length of the span to the next site. Write open if it has no fibre.",
    "Prices": "One row for each line card, client port and switch, with the price of one. A line card may have a "
    "reach. A relay switch is what a site needs to pass data from one link to another.",
    "Links": "If the ring exists, add a sheet Links with the columns A end, Z end, line and protection, and one row "
    "for each link in service. The design then buys only what is missing.",
}


def _explained(topics: dict[str, str]) -> Rows:
    return [{"topic": topic, "how to fill it in": text} for topic, text in topics.items()]


def _priced_workbook(instance: Instance) -> bytes:
    services = [
        {"service" if column == "group" else column: cell or None for column, cell in row.items()}
        for row in instance_rows(instance)
    ]
    ring = [only(("site", "km"), row) for row in ring_table(instance)]
    prices = [
        only(("item", "rate", "price", "currency", "reach (km)"), row) | {"note": "This price is made up."}
        for row in price_table(instance.prices)
    ]
    return to_workbook({"help": _explained(_PRICED_HELP), "services": services, "ring": ring, "prices": prices})


def _services_workbook(instance: Instance) -> bytes:
    """Each kind of service on a sheet of its own, in the form that planners use for it."""
    sheets: dict[str, Rows] = {name: [] for name in ("groups", "circuits", "multicast", "unequal senders")}
    for group, row in zip(instance.groups, instance_rows(instance), strict=True):
        name, rate = row["group"], row["rate"]
        if len(group.members) == 2:
            ends = dict(zip(("A end", "Z end"), group.members, strict=True))
            direction = "both ways" if group.all_to_all else "one way"
            sheets["circuits"].append({"name": name, **ends, "rate": rate, "direction": direction})
        elif group.all_to_all:
            sheets["groups"].append({"group": name, "members": row["members"], "rate": rate})
        elif set(group.senders).isdisjoint(group.receivers):
            sheets["multicast"].append({"name": name, "from": row["from"], "to": row["to"], "rate": rate})
        else:
            rates = dict(zip(group.senders, rate.split("; "), strict=True))
            sheets["unequal senders"] += (
                {"group": name, "site": site, "rate": rates.get(site), "role": "both" if site in rates else "listener"}
                for site in group.members
            )
    return to_workbook({"help": _explained(_HELP), **sheets, "ring": ring_table(instance)})


def write_starters(folder: Path) -> list[Path]:
    starters = {
        folder / "ring.json": instance_file(metro(), ".json"),
        folder / "ring.xlsx": instance_file(metro(), ".xlsx"),
        folder / "services.xlsx": _services_workbook(metro_services()),
        folder / "priced.xlsx": _priced_workbook(metro_priced()),
        folder / "experiment.toml": STARTER_EXPERIMENT.encode(),
    }
    refuse(f"{path} is there already. Name another folder." for path in starters if os.path.lexists(path))
    for path, content in starters.items():
        write_whole(path, content)
    return list(starters)
