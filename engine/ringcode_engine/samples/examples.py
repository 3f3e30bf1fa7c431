"""Small named instances: starters for new users, and the worked examples."""

from collections.abc import Callable
from typing import Any

from ringcode_engine.model.group import Group
from ringcode_engine.model.instance import Instance
from ringcode_engine.model.lines import PRICED
from ringcode_engine.model.prices import LineCard, Prices


def metro() -> Instance:
    """An invented ring of eight sites on OTU4."""
    groups = [
        Group("Storage", ["Central", "Harbour", "Airport", "Campus"], 8, "10GbE"),
        Group("Video", ["Central", "Stadium", "Old Town", "Airport", "Campus"], 8, "10GbE"),
        Group("Imaging", ["Hospital", "Campus", "Central"], 8, "10GbE"),
        Group("Trading", ["Central", "Harbour"], 31, "40GbE"),
        Group("Signalling", ["Harbour", "Airport", "Depot", "Stadium", "Old Town"], 2, "2.5G"),
        Group("Telemetry", ["Central", "Harbour", "Airport", "Depot", "Hospital", "Campus", "Old Town"], 1, "1GbE"),
    ]
    ring = ["Central", "Harbour", "Airport", "Depot", "Stadium", "Hospital", "Campus", "Old Town"]
    return Instance(80, groups, ring, line="OTU4")


def metro_services() -> Instance:
    """The same invented ring, with span lengths and with each kind of service."""
    studios = {"Central": 9, "Stadium": 6, "Old Town": 3}
    groups = [
        Group("Storage", ["Central", "Harbour", "Airport", "Campus"], 8, "10GbE"),
        Group("Signalling", ["Harbour", "Airport", "Depot", "Stadium", "Old Town"], 1, "1GbE"),
        Group("Trading", ["Central", "Harbour"], 16, "10GbE", client_rate=8),
        Group("Mirror", ["Hospital", "Campus"], 11, "16GFC"),
        Group("Radar", senders={"Airport": 2}, receivers=["Depot"], client="2.5G"),
        Group("Television", senders={"Stadium": 10}, receivers=["Central", "Airport", "Old Town"], client="12G-SDI"),
        Group(
            "Backup", senders=dict.fromkeys(["Harbour", "Hospital", "Campus"], 8), receivers=["Depot"], client="10GbE"
        ),
        Group("Studios", senders=studios, receivers=[*studios, "Campus"], client="3G-SDI", client_rate=3),
    ]
    return Instance(80, groups, metro().ring, line="OTU4", km=[6, 14, 9, 11, 4, 3, 7, 2.5])


def metro_priced() -> Instance:
    """The same invented ring as an operator would describe it, with needs and a price list. The prices are made up."""

    def circuit(name: str, ends: str, client: str, clients: int = 1, **needs: Any) -> Group:
        size = PRICED.clients[client]
        return Group(name, ends.split(" - "), clients * size, client, size if clients > 1 else None, **needs)

    groups = [
        circuit("Data centres", "Central - Stadium", "100GbE", 2, protection="switched"),
        circuit("Trading", "Central - Harbour", "10GbE", 2, max_delay_ms=0.05),
        circuit("Trading standby", "Central - Harbour", "10GbE", diverse_from="Trading"),
        circuit("Mirror", "Hospital - Campus", "16GFC", protection="switched", max_delay_ms=0.1),
        circuit("Clinic", "Central - Hospital", "10GbE", protection="switched"),
        circuit("Research", "Central - Campus", "10GbE", 3),
        circuit("Terminal", "Central - Airport", "10GbE", 2),
        circuit("Freight", "Harbour - Airport", "1GbE", 2),
        circuit("Buses", "Depot - Old Town", "1GbE"),
        circuit("Broadband", "Central - Old Town", "10GbE", 4),
        circuit("Cameras", "Depot - Stadium", "10GbE"),
        Group("Television", senders={"Stadium": 10}, receivers=["Central", "Airport", "Old Town"], client="12G-SDI"),
    ]
    lines = LineCard("100G", 80, 6000), LineCard("400G", 320, 11000, reach_km=80)
    clients = ("1GbE", 100), ("10GbE", 300), ("16GFC", 500), ("12G-SDI", 700), ("100GbE", 1200)
    return Instance(
        None, groups, metro().ring, km=metro_services().km, prices=Prices(lines, clients, 1000, 9000, "EUR")
    )


def one_group(n: int, r: int, g: int, hub: bool) -> Instance:
    """A single group of up to 26 sites. With n=3, r=1, g=2 and a hub, it is the paper's Fig. 2."""
    members = [chr(ord("A") + index) for index in range(n)]
    return Instance(g, [Group("all", members, r)], ["Hub", *members] if hub else members, "Hub" if hub else None)


def hub_sharing() -> Instance:
    """The shape of the paper's Fig. 3."""
    shapes = [("BD", 1), ("BC", 1), ("BCG", 1), ("DF", 2), ("FG", 1)]
    groups = [Group(str(number), list(sites), rate) for number, (sites, rate) in enumerate(shapes, start=1)]
    return Instance(8, groups, list("BCDFG"))


EXAMPLES: dict[str, Callable[[], Instance]] = {
    "Metro ring with needs and made-up prices": metro_priced,
    "Metro ring on OTU4": metro,
    "Metro ring with circuits and multicast": metro_services,
    "Chain code (the paper's Fig. 2)": lambda: one_group(3, 1, 2, hub=True),
    "Hub sharing (the paper's Fig. 3)": hub_sharing,
    "One group of nine": lambda: one_group(9, 3, 8, hub=False),
}
