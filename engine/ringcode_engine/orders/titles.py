"""What each table of an order is called, and how to read it."""

from ringcode_engine.kit.plan import Plan

_OLD_NAMES = "Those rows name ports as the plan in service does."
_TITLES = {
    "summary": ("Summary", ""),
    "buy": ("To buy", "Order either the transmitters and receivers, or the duplex transceivers."),
    "freed": ("Freed", "This equipment is in service now, and the new plan does not need it."),
    "port changes": ("Port changes", f"Disconnect first. {_OLD_NAMES}"),
    "cross-connect changes": ("Cross-connect changes", f"Remove first. {_OLD_NAMES}"),
    "order": ("Order", "The equipment of the whole ring."),
    "bill": ("Bill by site", "A site needs as many duplex transceivers as the larger of its other two counts."),
    "ports": (
        "Ports",
        "Tx 3 is the transmitter of lightpath 3, and each Rx 3 is a receiver that taps it. The forward fibre runs in "
        "the ring's order. Where a port uses both fibres, km is the longer way.",
    ),
    "cross-connects": (
        "Cross-connects",
        "Slots and units count from 0. A client is the site's own equipment for the service. A coder has its client's "
        "data and the slots that it reads; it computes the slots that it sends, and decodes for the client. "
        "Where two ports are named, send on both, and receive from whichever works.",
    ),
    "services": (
        "Services",
        "Each sender has its units in brackets. A route lists each leg with its lightpath's number. "
        "The delay is the time until the last receiver has everything.",
    ),
    "lightpaths": ("Lightpaths", "The load is the number of slots in use."),
    "cuts": ("What a cut takes down", "A cut takes the span out of every fibre."),
    "site losses": (
        "What the loss of a site takes down",
        "A site that is down loses its own services. The list has those whose other members lose each other's data, "
        "because the site relays it. Light is assumed to pass a site that is down.",
    ),
    "slots": ("Slots", "A[0] is unit 0 of sender A. A sum is taken over GF(256), where adding is XOR."),
}  # fmt: skip

_NEEDS = (
    "The delay is the time until the last receiver has everything, before any cut. The delay after the worst cut is "
    "empty for a service that a cut can take down. Diverse services share no span, card or relay site."
)
_OF_DESIGNS = {
    "buy": ("To buy", "What a site frees is used again there before anything is bought."),
    "links in service": (
        "Links in service",
        "One that carries nothing is no part of the design, and keeps its channel.",
    ),
    "bill": ("Bill by site", "A relay switch is the electrical switch that passes data from one card to another."),
    "items": ("Items by site", "A client needs a port at each of its ends. A switched link has a switch at each end."),
    "ports": ("Ports", f"{_TITLES['ports'][1]} A card is one transmitter and one receiver."),
    "services": ("Services", f"Each sender has its slots in brackets. {_NEEDS}"),
}
_OF_LINKS = {
    "links": (
        "Links",
        "A link is two cards that face each other. A card is named after its site and its link, so L3 is a card of "
        "link 3. A duplicated link has a twin, which takes its protection route.",
    ),
    "link changes": ("Link changes", "Take links down first, since a new one may take their channel or their cards."),
    "cross-connect changes": ("Cross-connect changes", "Remove first."),
    "cross-connects": (
        "Cross-connects",
        "Each row connects one client at one site. Slots count from 0, and a service's clients from 1. Where two cards "
        "are named, send on both, and receive from whichever works.",
    ),
}
_UNCODED = (
    "Slots and units count from 0. A client is the site's own equipment for the service. "
    "Where two ports are named, send on both, and receive from whichever works."
)


def titles(plan: Plan) -> dict[str, tuple[str, str]]:
    """The title of each table, and its explanation."""
    found = _TITLES | (_OF_DESIGNS if plan.equipment else {})
    if plan.equipment and not plan.codes:
        found["cross-connects"] = ("Cross-connects", _UNCODED)
    elif not plan.equipment and plan.instance.is_demanding(plan.protection):
        found["services"] = ("Services", f"Each sender has its units in brackets. {_NEEDS}")
    if plan.instance.links:
        found["buy"] = ("To buy", "What the design needs beyond the links in service.")
    return found | (_OF_LINKS if plan.links else {})
