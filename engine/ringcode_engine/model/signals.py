"""A group's client signals: how they are spelt, counted and told apart."""

import re

from ringcode_engine.base.values import counted
from ringcode_engine.model.group import Group


def spelling(name: object) -> str:
    """A signal's name without its many spellings: `10 GE` is `10GbE`, and `FC-800` is `8GFC`."""
    bare = re.sub(r"[\s_\u2010-\u2015-]", "", str(name).casefold()).replace(",", ".")
    bare = re.sub(r"^(100base.*|fastethernet|faste)$", "fe", re.sub(r"^1000base", "1gbase", bare))
    bare = re.sub(r"(ge|gige|gbe|gb?ethernet)(lan(phy)?)?$|gbase.*", "gbe", re.sub("fib(re|er)channel", "fc", bare))
    bare = re.sub(r"^fc(\d+?)(00|g|)$|^(\d+)gb?fc$", r"\1\3gfc", bare).replace("12gfc", "10gfc")
    return re.sub(r"(?<=\d)c$|\.0(?=[gm]$)", "", re.sub(r"(?<=[kmgt])(bps|b/s|bits?/s|bits?|b)$", "", bare))


def signal_key(name: object) -> str:
    """The same for all the names of one signal."""
    return re.sub("^gbe$", "1gbe", spelling(name))


def is_bit_rate(name: object) -> bool:
    """Whether this name, such as `10G`, gives a client's size but not its kind."""
    return bool(re.fullmatch(r"[\d.]+[kmgt]", spelling(name)))


def other_signal(before: Group, after: Group) -> bool:
    """Whether the two need different client equipment. Bare units say nothing of that, and a bit rate only its size."""
    both = (before, after)
    if not all(group.client or group.client_rate for group in both):
        return False
    if len({signal_key(group.client) for group in both if group.client and not is_bit_rate(group.client)}) > 1:
        return True
    return any(group.client_rate for group in both) and len({group.client_rate or group.rate for group in both}) > 1


def signal_text(group: Group, units: int) -> str:
    """So many of one sender's units, in clients.

    >>> storage = Group("storage", ["A", "B"], 16, "10GbE", client_rate=8)
    >>> signal_text(storage, 16), signal_text(storage, 8), signal_text(storage, 3)
    ('2x10GbE', '10GbE', '3 units of 10GbE')
    """
    size = group.client_rate or group.rate
    clients, rest = divmod(units, size)
    if rest:
        return f"{counted(units, 'unit')} of {group.client}" if group.client else counted(units, "unit")
    name = group.client or counted(size, "unit")
    return name if clients == 1 else f"{clients}x{name}"


def signal_of(group: Group) -> str:
    """What its senders send, each different amount once."""
    return "; ".join(dict.fromkeys(signal_text(group, rate) for rate in group.senders.values()))
