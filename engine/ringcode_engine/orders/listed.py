"""What becomes of the links that an instance lists as in service."""

from collections import Counter, defaultdict

from ringcode_engine.base.values import Rows, counted, first_few, in_a_sentence
from ringcode_engine.kit.plan import Plan
from ringcode_engine.model.channels import channel_name, channel_of
from ringcode_engine.model.links import listed_numbers
from ringcode_engine.orders.equipment import Costing, in_words
from ringcode_engine.verify.cards import Item, items_of, listed_lightpaths, summed

IN_USE, IDLE = "in use", "could be taken out"
MOST_NAMED = 8


def listed_table(plan: Plan) -> Rows:
    links, rows = plan.instance.links, []
    for link, numbers, lightpaths in zip(links, listed_numbers(links), plan.once(listed_lightpaths), strict=True):
        assumed = (
            f"{channel_name(plan.lightpaths[lightpaths[0]].wavelength, plan.spacing)} (assumed)" if lightpaths else None
        )
        rows.append(
            {"link": " and ".join(f"L{number}" for number in numbers), "a_end": link.ends[0], "z_end": link.ends[1]}
            | {"line": link.line, "protection": str(link.protection)}
            | {"channel": channel_of(link.ghz) if link.ghz else assumed, "status": IN_USE if lightpaths else IDLE}
        )
    return rows


def listed_sentences(plan: Plan, costing: Costing) -> list[str]:
    """What is bought, and which links could be taken out."""
    links = plan.instance.links
    idle = [(link, row) for link, row in zip(links, listed_table(plan), strict=True) if row["status"] == IDLE]
    to_buy, used = f"To buy: {costing.to_buy()}.", len(links) - len(idle)
    if not idle:
        return [to_buy, "It uses every link in service."]
    spare: dict[str, Counter[Item]] = defaultdict(Counter)
    for link, _ in idle:
        for site in link.ends:
            spare[site] += items_of(link, plan.instance.price_list)
    freed, bought = costing.repriced(spare), costing.changes()[0]

    def worth(items: Counter[Item]) -> str:
        return in_words(items) + (f", worth {costing.money(items)}" if costing.is_priced else "")

    names = in_a_sentence(
        first_few([f"{row['link']} ({row['a_end']} - {row['z_end']})" for _, row in idle], MOST_NAMED)
    )
    reusable = summed({site: items & bought[site] for site, items in freed.items()})
    reuse = f" If that is done first, the same sites need not buy {worth(reusable)}." if reusable else ""
    uses = f"It uses {used:,} of the {len(links):,} links in service." if used else "It uses no link in service."
    return [to_buy, f"{uses} {names} {IDLE}, which frees {worth(summed(freed))}.{reuse}"]


def listed_assumptions(plan: Plan) -> list[str]:
    if not plan.instance.links:
        return []
    found = [
        "Only the cards and the protection switches of the listed links count as in service. Services are routed "
        "over those links afresh."
    ]
    if unknown := sum(not link.ghz for link in plan.instance.links):
        found.append(
            f"The channels of {counted(unknown, 'link')} in service are not given, so they are assumed. "
            "Confirm that the channel of each new link is free."
        )
    return found
