"""What a cut of each span, and the loss of each site, would take down."""

from collections import Counter

from ringcode_engine.base.values import Rows, counted
from ringcode_engine.kit.plan import Plan
from ringcode_engine.orders.cell_text import listed
from ringcode_engine.verify.failures import fatal_sites, lost_to_cuts, lost_to_sites


def cut_table(plan: Plan) -> Rows:
    ring, km = plan.instance.ring, plan.instance.km
    return [
        {"span_from": ring[span], "span_to": ring[(span + 1) % len(ring)]}
        | ({"km": km[span]} if km else {})
        | {"services_lost": loss.groups, "which": listed(loss.names, loss.groups)}
        for span, loss in enumerate(lost_to_cuts(plan))
        if span != plan.instance.open_span
    ]


def site_loss_table(plan: Plan) -> Rows:
    own = dict.fromkeys(plan.instance.ring, 0)
    for site in (site for group in plan.instance.groups for site in group.members):
        own[site] += 1
    return [
        {
            "site": site,
            "member_of": own[site],
            "lost_between_others": loss.groups,
            "which": listed(loss.names, loss.groups),
        }
        for site, loss in zip(plan.instance.ring, lost_to_sites(plan), strict=True)
    ]


def worst_site(plan: Plan) -> tuple[str, int, int]:
    """The site whose loss strikes the most services, with how many end there and how many it relays."""
    instance, fatal = plan.instance, plan.once(fatal_sites)
    own, relayed = Counter[str](), Counter[str]()
    for group in instance.groups:
        own.update(group.members)
        bits = fatal.get(group.name, 0)
        relayed.update(
            {instance.ring[place] for place in range(bits.bit_length()) if bits >> place & 1} - {*group.members}
        )
    site = max(instance.ring, key=lambda site: (own[site] + relayed[site], relayed[site]))
    return site, own[site], relayed[site]


def worst_site_sentence(plan: Plan) -> str:
    site, own, relayed = worst_site(plan)
    which = f"{own:,} that end there and {relayed:,} that it relays" if relayed else "only those that end there"
    struck = f"{own + relayed:,} of {counted(len(plan.instance.groups), 'service')}"
    return f"The worst loss of a single site is that of {site}, which strikes {struck}: {which}."
