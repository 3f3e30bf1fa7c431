"""Connected components."""

from collections.abc import Hashable, Iterable, Sequence
from typing import TypeVar

Key = TypeVar("Key", bound=Hashable)


def components(sets: Sequence[Iterable[Key]]) -> list[list[int]]:
    """The indices of the sets, gathered wherever a chain of common elements links them."""
    parent = list(range(len(sets)))

    def root(index: int) -> int:
        while parent[index] != index:
            parent[index] = parent[parent[index]]
            index = parent[index]
        return index

    first_seen: dict[Key, int] = {}
    for index, elements in enumerate(sets):
        for element in elements:
            if (other := first_seen.setdefault(element, index)) != index:
                parent[root(index)] = root(other)
    gathered: dict[int, list[int]] = {}
    for index in range(len(sets)):
        gathered.setdefault(root(index), []).append(index)
    return list(gathered.values())
