"""An installer who has nothing but the printed orders, and a ring that carries whatever has been connected."""

import csv
from collections import Counter, defaultdict

from ringcode_engine.files.spreadsheets import to_csv
from ringcode_engine.orders.order import Order, plan_tables

FIBRES = {"forward": {1}, "backward": {-1}, "both, by a splitter": {1, -1}, "both, by a switch": {1, -1}}


def printed(plan, *names):
    """The rows of these tables of the order, as text, and without their empty cells."""
    tables = plan_tables(Order(plan))
    read = (csv.DictReader(to_csv(tables[name]).splitlines()) for name in names)
    rows = [[{column: cell for column, cell in row.items() if cell} for row in table] for table in read]
    return rows if len(names) > 1 else rows[0]


def numbers(text):
    first, _, last = text.partition(" to ")
    return range(int(first), int(last or first) + 1)


class Installation:
    def __init__(self, first_plan):
        ports, self.wires = printed(first_plan, "ports", "cross-connects")
        self.ports = {(row["site"], row["port"]): row for row in ports}
        self.pulled = {port for port, row in self.ports.items() if row["services"] == "(spare)"}

    def follow(self, plan):
        """Carry out a change order, and return the services that it touches. A spare port is pulled out at once."""
        ports, wires, in_the_end = printed(plan, "port changes", "cross-connect changes", "cross-connects")
        for row in ports:
            port, steps = (row["site"], row["port"]), row["change"].split(", ")
            assert (port in self.ports) == (steps != ["connect"]), row
            assert not any(step.startswith("relabel") for step in steps), row
            if steps == ["disconnect"]:
                del self.ports[port]
            elif steps == ["connect"] or "feed other fibres" in steps:
                self.ports[port] = row
            if "now spare" in steps or (steps == ["connect"] and row["services"] == "(spare)"):
                self.pulled.add(port)
            elif {"in use again", "connect"} & set(steps):
                self.pulled.discard(port)
        for row in wires:
            if row.pop("change") == "make":
                self.wires.append(row)
            else:
                assert row in self.wires, f"this cross-connect was never made: {row}"
                self.wires.remove(row)
        assert Counter(map(str, self.wires)) == Counter(map(str, in_the_end))
        return {row["service"] for row in wires}

    def heard(self, ring, site, receiver):
        """The transmitter whose light reaches a receiver: the nearest one upstream on its channel."""
        assert (site, receiver) in self.ports.keys() - self.pulled, f"{receiver} at {site} is not plugged in"
        own, found = self.ports[site, receiver], set()
        for step in FIBRES[own["fibre"]]:
            upstream = [ring[(ring.index(site) - step * far) % len(ring)] for far in range(1, len(ring))]
            senders = [
                port
                for port, row in self.ports.items()
                if port[1].startswith("Tx") and port not in self.pulled and port[0] != site
                if row["channel"] == own["channel"] and step in FIBRES[row["fibre"]]
            ]
            found.add(min(senders, key=lambda port: upstream.index(port[0])))
        [transmitter] = found
        return transmitter

    def delivered(self, ring):
        """What each client and each coder gets, by its site and service. A slot from a coder is known by its place."""
        driven = {}
        for wire in (wire for wire in self.wires if "to_slots" in wire):
            for transmitter in wire["to"].split(" and "):
                for offset, slot in enumerate(numbers(wire["to_slots"])):
                    assert driven.setdefault((wire["site"], transmitter, slot), (wire, offset)) == (wire, offset)

        def traced(wire, offset):
            if wire["from"] == "client":
                return wire["service"], wire["sender"], numbers(wire["units"])[offset]
            if wire["from"] == "coder":
                return wire["service"], (wire["site"], wire["to"]), numbers(wire["to_slots"])[offset]
            slot = numbers(wire["from_slots"])[offset]
            sources = (self.heard(ring, wire["site"], receiver) for receiver in wire["from"].split(" or "))
            [data] = {traced(*driven[*source, slot]) for source in sources}
            return data

        got = {"client": defaultdict(list), "coder": defaultdict(list)}
        for wire in (wire for wire in self.wires if wire["to"] in got):
            for offset in range(len(numbers(wire["from_slots"]))):
                got[wire["to"]][wire["site"], wire["service"]].append(data := traced(wire, offset))
                assert data[0] == wire["service"], f"{wire} hands over the data of {data[0]}"
                assert wire["to"] == "coder" or data[1:] == (wire["sender"], numbers(wire["units"])[offset])
        return got

    def assert_carries(self, instance):
        got, groups = self.delivered(instance.ring), {group.name: group for group in instance.groups}
        for wire in self.wires:
            assert wire.get("signal") == groups[wire["service"]].client
        for group in instance.groups:
            for site in group.receivers:
                rates = {sender: rate for sender, rate in group.senders.items() if sender != site}
                wanted = [(group.name, sender, unit) for sender, rate in rates.items() for unit in range(rate)]
                if coded := got["coder"].get((site, group.name)):
                    assert len(set(coded)) >= len(wanted)
                else:
                    assert sorted(got["client"].pop((site, group.name), [])) == sorted(wanted), (site, group)
        assert not got["client"]
