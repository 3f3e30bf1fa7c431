"""A random instance, written in a random layout, comes back, or a warning or a refusal names the cause."""

import csv
import io
import itertools
import random
from collections import Counter

import pytest

import ringcode
from workbooks import load, workbook

SITES = ["Oslo", "Bergen", "New Town", "Zürich", "St. Ives", "POP-12", "Ely, NV", "東京", "Rack 7", "Tromsø"]
GIGABITS = {0.6: 1, 1: 1, 2.5: 2, 3.7: 3, 5: 4, 10: 8, 20: 16, 40: 31, 100: 80}
"""With the units that each takes on OTU4."""
SCALES = {"Gbit/s": 1, "Gbps": 1, "Mbit/s": 1000, "Mb/s": 1000, "kbit/s": 10**6}
TOTALS = ["Total", "Grand total", "Total traffic", "Sum", "Gesamt", "All together", "", "\u03a3"]
NOTES = [["Notes:"], ["Prepared by", "K Nord"], ["Subject to survey"], ["Approved by", "L Sør", "2026-03-01"]]


class Layout:
    """`causes` holds the words for each doubt that has been planted, or that chance may have made."""

    def __init__(self, seed):
        self.random = random.Random(seed)
        self.ring = self.random.sample(SITES, self.random.randint(3, 7))
        self.both_ways = self.maybe()
        pairs = list((itertools.combinations if self.both_ways else itertools.permutations)(self.ring, 2))
        chosen = self.random.sample(pairs, self.random.randint(2, len(pairs)))
        self.circuits = {pair: self.pick(GIGABITS) for pair in pairs if pair in chosen}
        self.unit, self.km = self.pick(SCALES), [self.random.randint(1, 90) for _ in self.ring]
        self.causes, self.options = set(), {"both_ways": self.both_ways, "one_way": not self.both_ways}

    def maybe(self, chance=0.5):
        return self.random.random() < chance

    def pick(self, choices):
        return self.random.choice(list(choices))

    def figure(self, *gigabits):
        return round(sum(gigabits) * SCALES[self.unit], 3)

    def traffic(self):
        where = self.pick(["label", "title", "footnote"])
        rows = self.pick([self.as_list, self.as_matrix])(self.unit if where == "label" else "")
        titles = [["Ring study"], [], *([[f"Traffic in {self.unit}"]] * (where == "title"))]
        notes = self.random.sample(NOTES, self.random.randint(0, 3))
        notes += [[f"All rates are in {self.unit}"]] * (where == "footnote")
        margin = [""] * self.pick([0, 0, 1])
        return [[*margin, *row] for row in [*titles[self.pick([0, 2]) :], *rows, [], *notes]]

    def as_list(self, unit):
        ends = self.pick([("A end", "Z end"), ("Side A", "Side Z"), ("From", "To"), ("Source", "Destination")])
        rate = self.pick(["Rate", "Bandwidth", "Demand"]) + (f" ({unit})" if unit else "")
        rows = [{ends[0]: a, ends[1]: z, rate: self.figure(size)} for (a, z), size in self.circuits.items()]
        if "Ely, NV" in self.ring and ends[0] in ("From", "Source"):
            self.causes |= {"Ely, NV", "has no circuits"}
        for header, cell in (("Circuit ID", lambda n: f"c{n}"), ("Customer", lambda n: self.pick(["Bank", "School"]))):
            rows = [row | {header: cell(n)} for n, row in enumerate(rows)] if self.maybe() else rows
        sizes = list(self.circuits.values())
        if self.maybe(0.2):
            rows = [row | {"Status": "Live"} for row in rows] + [{**rows[0], "Circuit ID": "old", "Status": "Ceased"}]
            sizes.append(sizes[0])
            if self.maybe():
                self.options["only"] = "Status=Live"
            else:
                self.causes.add("Ceased")
        if sizes[-1] == pytest.approx(sum(sizes[:-1])):
            self.causes.add("total")
        headers = self.random.sample(list(rows[0]), len(rows[0]))
        if self.maybe():
            total = {ends[0]: self.pick(TOTALS), rate: self.figure(*sizes)}
            rows.insert(self.pick([0, len(rows), len(rows)]), total)
        return [headers, *([row.get(header, "") for header in headers] for row in rows)]

    def as_matrix(self, unit):
        turned, empty = self.maybe(0.3), self.pick(["", "-", 0])
        sizes = self.circuits | (
            {pair[::-1]: size for pair, size in self.circuits.items()} if self.both_ways and self.maybe() else {}
        )
        grid = [[sizes.get((z, a) if turned else (a, z), 0) for z in self.ring] for a in self.ring]
        if any(_adds_up(lines) for lines in (grid, list(zip(*grid, strict=True)))):
            self.causes.add("total")
        names = list(self.ring)
        if self.maybe():
            grid = [[*line, sum(line)] for line in grid]
            grid.append([*map(sum, zip(*grid, strict=True))])
            names.append(self.pick(TOTALS))
        rows = [[name, *(self.figure(size) or empty for size in line)] for name, line in zip(names, grid, strict=True)]
        return [*([["", "From"]] if turned else []), [unit, *names], *rows]

    def other_sheets(self):
        miles = self.maybe(0.3)
        ring = [
            *([["Lengths in miles"]] if miles else []),
            ["Site", "Distance"],
            *map(list, zip(self.ring, self.km, strict=True)),
        ]
        if self.maybe():
            ring.append([label := self.pick(TOTALS), sum(self.km)])
        if (len(ring) > len(self.ring) + 1 + miles and label) or self.km[-1] == sum(self.km[:-1]):
            self.causes.add("total")
        self.km = [round(km * 1.609344, 3) for km in self.km] if miles else self.km
        square = [[site, *(self.random.randint(1, 90) * (site != other) for other in self.ring)] for site in self.ring]
        decoys = {
            "Fibre": [[self.pick(["km", "ms", "dB"]), *self.ring], *square],
            "Latency (ms)": [["", *self.ring], *square],
            "Read me": [["Ask the planning team before you change this."]],
            "Prices": [["Item", "Price"], ["Transponder", 6000], ["Filter", 300]],
        }
        return {self.pick(["Ring", "Sites"]): ring} | {name: rows for name, rows in decoys.items() if self.maybe()}

    def as_csv(self):
        csv.writer(text := io.StringIO(), delimiter=self.pick(",;\t")).writerows(self.traffic())
        self.km = None
        return text.getvalue()

    def as_workbook(self):
        sheets = [("Traffic", self.traffic()), *self.other_sheets().items()]
        return workbook(self.pick(["xlsx", "xls", "ods"]), **dict(self.random.sample(sheets, len(sheets))))

    def is_read_as(self, instance):
        ends = frozenset if self.both_ways else tuple
        found = Counter((ends(group.members), group.rate, group.all_to_all) for group in instance.groups)
        meant = Counter((ends(pair), GIGABITS[size], self.both_ways) for pair, size in self.circuits.items())
        has_the_ring = list(instance.ring) == self.ring and list(instance.km or ()) == self.km
        return found == meant and (has_the_ring if self.km else {*instance.ring} <= {*self.ring})


def _adds_up(lines):
    """Whether the first or the last site's traffic happens to be that of all the others, apart from its own cell."""
    return any(
        all(
            2 * lines[end][place] == pytest.approx(sum(line[place] for line in lines))
            for place in range(len(lines))
            if place != end
        )
        for end in (0, len(lines) - 1)
    )


def comes_back(seed, form):
    layout = Layout(seed)
    content = form(layout)
    try:
        instance = load(content, line="OTU4", **layout.options, strict=True)
    except ringcode.InputError as refusal:
        told = [message for message in refusal.messages if "strict" not in message.options]
        assert all(any(cause in message for cause in layout.causes) for message in told), (seed, told)
        return False
    assert layout.is_read_as(instance), seed
    return True


@pytest.mark.parametrize(("form", "seeds"), [(Layout.as_csv, 1000), (Layout.as_workbook, 80)])
def test_an_instance_comes_back_or_the_cause_is_named(form, seeds):
    assert sum(comes_back(seed, form) for seed in range(seeds)) > seeds / 2
