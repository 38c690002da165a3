"""Group things that are linked, directly or through others (union-find)."""

from collections.abc import Hashable, Iterable, Sequence
from typing import TypeVar

T = TypeVar("T", bound=Hashable)


def linked(lists: Iterable[Sequence[T]]) -> list[list[T]]:
    """Merge the lists that overlap. Groups and their items come in the order of first mention."""
    parent: dict[T, T] = {}

    def root_of(item: T) -> T:
        while parent.setdefault(item, item) != item:
            parent[item] = parent[parent[item]]
            item = parent[item]
        return item

    for items in lists:
        for item in items:
            root = root_of(items[0])
            parent[root_of(item)] = root
    groups: dict[T, list[T]] = {}
    for item in parent:
        groups.setdefault(root_of(item), []).append(item)
    return list(groups.values())
