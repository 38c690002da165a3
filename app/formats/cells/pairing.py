"""Give names their addresses, where the two are listed apart."""

from collections import Counter
from collections.abc import Callable, Sequence
from typing import NamedTuple

from app.formats.cells.names import is_spelt_by, may_be_one_name, names_in, whole_names_in, words_of

Person = dict[str, str]
"""An author as the API takes one: `email`, `name`, or both. It is empty for a blank in a list."""

_Pairs = dict[int, int]
"""Maps the place of a name in its list to that of its address."""

_MOST_COMPARISONS = 2_500


class Pairing(NamedTuple):
    people: list[Person]
    is_sure: bool = True


def pair_up(listed: list[Person], addresses: list[Person], *, trust_order: bool = False) -> Pairing:
    """Join those who are listed by name only with the addresses. Nobody is dropped.

    An address that carries a name goes by that name. The others go in order if they are as many as
    the names, and none plainly spells another name than its own. Otherwise, only those that spell
    a name are paired. `trust_order` is for lists that a program wrote.
    """
    known = {one["email"] for one in listed if "email" in one}
    addresses = [one for one in addresses if one.get("email") not in known]
    listed = [one for one in listed if one]
    if len(known) == len(listed):
        return Pairing(listed + addresses)
    listed = _with_names_split(listed, addresses, trust_order)
    if not any(addresses):
        return Pairing(listed)

    names = {at: one["name"] for at, one in enumerate(listed) if "email" not in one}
    carried = {at: one["name"] for at, one in enumerate(addresses) if len(one) == 2}
    pairs = _unique_pairs(names, carried, lambda one, other: words_of(one) == words_of(other))
    pairs |= _unique_pairs(*_unpaired(names, carried, pairs), may_be_one_name)
    names, carried = _unpaired(names, carried, pairs)

    bare = {at: one.get("email", "") for at, one in enumerate(addresses) if len(one) < 2}
    in_order = _in_order(names, bare, addresses)
    if in_order is not None and (trust_order or not _is_contradicted(in_order, names, bare)):
        return Pairing(_joined(listed, addresses, pairs | in_order))
    pairs |= _unique_pairs(names, bare, is_spelt_by)
    is_sure = not names or not (carried or any(bare.values()))
    return Pairing(_joined(listed, addresses, pairs), is_sure)


def pair_by_spelling(listed: list[Person]) -> Pairing:
    """Join a name with an address in the same list that spells it."""
    names = {at: one["name"] for at, one in enumerate(listed) if one.keys() == {"name"}}
    bare = {at: one["email"] for at, one in enumerate(listed) if one.keys() == {"email"}}
    pairs = _unique_pairs(names, bare, is_spelt_by)
    name_of = {address: listed[name] for name, address in pairs.items()}
    people = [one | name_of.get(at, {}) for at, one in enumerate(listed) if at not in pairs]
    return Pairing(people, is_sure=not pairs)


def split_people(listed: list[Person], split: Callable[[str], list[str]]) -> list[Person]:
    """Split each entry that has no address, and so may be several names."""
    return [
        part
        for one in filter(None, listed)
        for part in ([one] if "email" in one else [{"name": name} for name in split(one["name"])])
    ]


def _with_names_split(listed: list[Person], addresses: list[Person], trust: bool) -> list[Person]:
    """Split the names at commas and `and`, as far as the number of addresses bears that out."""

    def are_as_many(people: list[Person]) -> bool:
        wanted = sum("email" not in one for one in people)
        return wanted in (len(addresses), sum(map(bool, addresses)))

    if (trust or len(listed) > 1) and are_as_many(listed):
        return listed
    parts = split_people(listed, names_in)
    return parts if are_as_many(parts) else split_people(listed, whole_names_in)


def _unique_pairs(
    names: dict[int, str], others: dict[int, str], fit: Callable[[str, str], bool]
) -> _Pairs:
    """Pair each name with the only one of the others that it fits, unless another name does too."""
    if not names or not others:
        return {}
    if len(names) * len(others) > _MOST_COMPARISONS:  # Then only the very same text is found.
        place_of = {text: at for at, text in others.items()}
        fitting = [(at, place_of[name]) for at, name in names.items() if name in place_of]
    else:
        fitting = [(at, to) for at in names for to in others if fit(names[at], others[to])]
    of_name, of_other = Counter(at for at, _ in fitting), Counter(to for _, to in fitting)
    return {at: to for at, to in fitting if of_name[at] == of_other[to] == 1}


def _unpaired(
    names: dict[int, str], others: dict[int, str], pairs: _Pairs
) -> tuple[dict[int, str], dict[int, str]]:
    taken = set(pairs.values())
    return (
        {at: name for at, name in names.items() if at not in pairs},
        {at: other for at, other in others.items() if at not in taken},
    )


def _in_order(
    names: dict[int, str], bare: dict[int, str], addresses: Sequence[Person]
) -> _Pairs | None:
    """Pair them in order, if they are as many. A blank may stand for an author who has none."""
    filled = [at for at in bare if addresses[at]]
    if len(filled) == len(names):
        return dict(zip(names, filled, strict=True))
    pairs = dict(zip(names, bare, strict=False))
    return pairs if len(pairs) == len(names) and {*filled} <= {*pairs.values()} else None


def _is_contradicted(pairs: _Pairs, names: dict[int, str], bare: dict[int, str]) -> bool:
    if len(pairs) < 2:
        return False
    doubtful = {to: bare[to] for at, to in pairs.items() if not is_spelt_by(names[at], bare[to])}
    return bool(_unique_pairs(names, doubtful, is_spelt_by))


def _joined(listed: list[Person], addresses: list[Person], pairs: _Pairs) -> list[Person]:
    """List everybody once. While an address has no name, the order is that of the addresses, since
    the first of them reviews."""
    joined = {to: addresses[to] | listed[at] for at, to in pairs.items()}
    left = [one for at, one in enumerate(addresses) if one and at not in joined]
    if all("name" in one for one in left):
        return [joined[pairs[at]] if at in pairs else one for at, one in enumerate(listed)] + left
    unpaired = [one for at, one in enumerate(listed) if at not in pairs]
    return [
        *(one for one in unpaired if "email" in one),
        *(joined.get(at, one) for at, one in enumerate(addresses) if one),
        *(one for one in unpaired if "email" not in one),
    ]
