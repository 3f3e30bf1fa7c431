"""A measure of one's own."""

from ringcode import Plan


def fairness(plan: Plan) -> float:
    """Jain's index of the sites' ports. It is 1 if all sites have as many."""
    ports = [site.transmitters + site.receivers for site in plan.bill]
    return sum(ports) ** 2 / (len(ports) * sum(count**2 for count in ports))
