"""What becomes of the links that an instance lists as in service."""

from collections import Counter

from ringcode_engine.base.values import Rows, counted, first_few, in_a_sentence
from ringcode_engine.kit.plan import Plan
from ringcode_engine.model.channels import channel_name, channel_of
from ringcode_engine.model.links import listed_numbers
from ringcode_engine.orders.equipment import Costing, in_words
from ringcode_engine.verify.cards import Item, in_service, items_of, summed

IN_USE, IDLE = "in use", "could be taken out"
MOST_NAMED = 8


def listed_table(plan: Plan) -> Rows:
    links, rows = plan.instance.links, []
    for link, numbers, lightpaths in zip(links, listed_numbers(links), plan.once(in_service), strict=True):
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
    told = f"It uses {len(links) - len(idle):,} of the {counted(len(links), 'link')} in service"
    if idle:
        names = [f"{row['link']} ({row['a_end']} - {row['z_end']})" for _, row in idle]
        each_end = sum((items_of(link, plan.instance.price_list) for link, _ in idle), Counter[Item]())
        freed = summed(costing.repriced({"": each_end + each_end}))
        worth = f", worth {costing.money(freed)}" if costing.is_priced else ""
        told += f". {in_a_sentence(first_few(names, MOST_NAMED))} {IDLE}, which frees {in_words(freed)}{worth}"
    return [f"To buy: {costing.to_buy()}.", f"{told}."]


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
