"""What a design is made of, in items and in money: at each site, in all, and beyond what is in service."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

from ringcode_engine.base.values import Rows, in_a_sentence, plain
from ringcode_engine.kit.plan import Plan
from ringcode_engine.model.plan import PlanData
from ringcode_engine.planning.price import Price, money
from ringcode_engine.verify.cards import Inventory, Item, ItemKind, cost_of, inventory, missing, owned, summed

PLURALS = {
    ItemKind.CARD: "cards",
    ItemKind.CLIENT_PORT: "client ports",
    ItemKind.PROTECTION_SWITCH: "protection switches",
    ItemKind.RELAY_SWITCH: "relay switches",
}


class Costing:
    """Without a price list, a `Price` is that of a card, and without either there is no money."""

    def __init__(self, plan: PlanData, price: Price | None) -> None:
        self.plan, prices = plan, plan.instance.prices
        self._card_price = None if prices else price.of_a_card if price else 0
        self.is_priced = bool(prices or price)
        self.currency = prices.currency if prices else price.currency if price else None
        self.sites = self.repriced(plan.once(inventory))

    @property
    def total(self) -> Counter[Item]:
        return summed(self.sites)

    def costs_by_kind(self) -> dict[str, float]:
        total = self.total
        return {
            name: plain(cost_of({item: count for item, count in total.items() if item.kind == kind}))
            for kind, name in PLURALS.items()
        }

    def money(self, items: Mapping[Item, int]) -> str:
        return money(cost_of(items), self.currency)

    def changes(self) -> tuple[Inventory, Inventory]:
        """What each site has to buy, and what it frees. A freed item is used again at its site before one is bought."""
        before = self.repriced(owned(self.plan))
        freed = {site: before.get(site, Counter()) - items for site, items in self.sites.items()}
        return self.repriced(missing(self.plan)), freed

    def to_buy(self) -> str:
        """As in `2 cards, for 12,000 EUR`."""
        bought = summed(self.changes()[0])
        return in_words(bought) + (f", for {self.money(bought)}" if self.is_priced and bought else "")

    def order_rows(self) -> Rows:
        rows = self._rows(self.total)
        for row in (row for row in rows if row.get("unit_price") == 0):
            row["item"] += " (counted as free)"
        if self.is_priced:
            rows.append({"item": "Total", "quantity": None, "unit_price": None, "cost": plain(cost_of(self.total))})
        return [row | ({"currency": self.currency} if self.currency else {}) for row in rows]

    def site_rows(self) -> Rows:
        """One for each site, with a count of each kind of item."""
        return [
            {"site": site}
            | {name.replace(" ", "_"): _count(items, kind) for kind, name in PLURALS.items()}
            | ({"cost": plain(cost_of(items))} if self.is_priced else {})
            for site, items in self.sites.items()
        ]

    def item_rows(self, sites: Inventory, *, with_money: bool = True) -> Rows:
        """One for each item at each of these sites."""
        return [{"site": site} | row for site, items in sites.items() for row in self._rows(items, with_money)]

    def _rows(self, items: Mapping[Item, int], with_money: bool = True) -> Rows:
        def amounts(item: Item) -> dict[str, Any]:
            return {"unit_price": plain(item.price), "cost": plain(cost_of({item: items[item]}))}

        return [
            {"item": f"{item.name} {item.kind}" if item.name else item.kind.capitalize(), "quantity": items[item]}
            | (amounts(item) if self.is_priced and with_money else {})
            for item in sorted(items, key=_place)
        ]

    def repriced(self, sites: Inventory) -> Inventory:
        if (price := self._card_price) is None:
            return sites
        return {
            site: Counter({item._replace(price=price * item.price): count for item, count in items.items()})
            for site, items in sites.items()
        }


def in_words(items: Mapping[Item, int]) -> str:
    """As in `4 cards and 2 client ports`."""
    counts = ((_count(items, kind), kind, plural) for kind, plural in PLURALS.items())
    told = [f"{count:,} {kind if count == 1 else plural}" for count, kind, plural in counts if count]
    return in_a_sentence(told) if told else "nothing"


def cards_by_line(plan: Plan) -> str:
    """As in `14 of 100G and 4 of 400G`."""
    total = summed(plan.once(inventory))
    return in_a_sentence(
        f"{total[item]:,} of {item.name}" for item in sorted(total, key=_place) if item.kind == ItemKind.CARD
    )


def _count(items: Mapping[Item, int], kind: ItemKind) -> int:
    return sum(count for item, count in items.items() if item.kind == kind)


def _place(item: Item) -> tuple[int, float, str]:
    return list(ItemKind).index(item.kind), item.price, item.name
