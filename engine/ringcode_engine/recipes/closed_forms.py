"""The paper's formulas for one group of `n` members, each of which sends `r` units, with `g` units a wavelength.

>>> hub_ports(n=3, r=1, g=2, coding=False), hub_ports(n=3, r=1, g=2, coding=True)
(14, 10)
"""

from ringcode_engine.base import caps
from ringcode_engine.base.errors import refuse
from ringcode_engine.base.forms import Whole
from ringcode_engine.base.values import ceil_div, plain
from ringcode_engine.recipes import relay
from ringcode_engine.recipes.layouts import cheapest_layout

__all__ = ["fewest_ports", "hub_ports", "multi_hub_ports", "one_hub_ports", "relay_ports", "ungroomed_ports"]


def hub_ports(n: int, r: int, g: int, coding: bool = True) -> int:
    """On a hub ring: `2n*ceil(r/g) + (n+1)*ceil(t/g)`, where `t` is `(n-1)r` with coding and `nr` without."""
    n, r, g = _checked(n, r, g)
    return int(2 * n * ceil_div(r, g) + (n + 1) * ceil_div((n - bool(coding)) * r, g))


def multi_hub_ports(n: int, r: int, g: int) -> int:
    """Un-hubbed and uncoded: `2(n-w+s) + nw` for `w` broadcasts and `s` cuts, and `n*n` for each `g` of the rate."""
    n, r, g = _checked(n, r, g)
    return r // g * n * n + cheapest_layout(n, r % g, g, ("whole", "split")).ports


def one_hub_ports(n: int, r: int, g: int) -> int:
    """Un-hubbed and coded: `2(n-1) + n*ceil((n-1)r/g)` for `r < g`, and `n*n` for each `g` of a larger rate."""
    n, r, g = _checked(n, r, g)
    return int(r // g * n * n + (2 * (n - 1) + n * ceil_div((n - 1) * (r % g), g) if r % g else 0))


def relay_ports(n: int, r: int, g: int, coding: bool = True) -> int:
    """The relay ring, which the paper does not have: `n(1+L)` for `L` taps, and `n*n` for each `g` of the rate."""
    n, r, g = _checked(n, r, g)
    return r // g * n * n + (n * (1 + relay.taps(n, r % g, g, coding)) if r % g else 0)


def ungroomed_ports(n: int, r: int = 1, g: int = 1) -> int:
    """Without grooming, when every member lights its own lightpaths to all the others: `n*n*ceil(r/g)`."""
    n, r, g = _checked(n, r, g)
    return int(n * n * ceil_div(r, g))


def fewest_ports(n: int, r: int, g: int) -> int:
    """No un-hubbed plan has fewer ports than `n(ceil(r/g) + ceil((n-1)r/g))`."""
    n, r, g = _checked(n, r, g)
    return int(n * (ceil_div(r, g) + ceil_div((n - 1) * r, g)))


def _checked(n: int, r: int, g: int) -> tuple[int, int, int]:
    n, r, g = plain(n), plain(r), plain(g)
    refuse(Whole(2, caps.SITES).problems("n", n) + Whole(1).problems("r", r) + Whole(1, caps.G).problems("g", g))
    return n, r, g
