"""Group things that are linked, directly or through others (union-find)."""

from collections.abc import Iterable, Sequence


def linked(lists: Iterable[Sequence[str]]) -> list[list[str]]:
    """Merge the lists that overlap. Groups and their items come in the order of first mention."""
    parent: dict[str, str] = {}

    def root_of(item: str) -> str:
        while parent.setdefault(item, item) != item:
            parent[item] = parent[parent[item]]
            item = parent[item]
        return item

    for items in lists:
        for item in items:
            root = root_of(items[0])
            parent[root_of(item)] = root
    groups: dict[str, list[str]] = {}
    for item in parent:
        groups.setdefault(root_of(item), []).append(item)
    return list(groups.values())
