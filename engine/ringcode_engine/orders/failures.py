"""What a cut of each span, and the loss of each site, would take down."""

from ringcode_engine.base.values import Rows
from ringcode_engine.kit.plan import Plan
from ringcode_engine.orders.cell_text import listed
from ringcode_engine.verify.failures import lost_to_cuts, lost_to_sites


def cut_table(plan: Plan) -> Rows:
    ring, km = plan.instance.ring, plan.instance.km
    return [
        {"span_from": ring[span], "span_to": ring[(span + 1) % len(ring)]}
        | ({"km": km[span]} if km else {})
        | {"services_lost": loss.groups, "which": listed(loss.names, loss.groups)}
        for span, loss in enumerate(lost_to_cuts(plan))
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
