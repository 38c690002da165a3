"""Sparse vectors, and the search for those that have the largest products with a given one."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from app.assignment.problem import Bools, Ints, ints

Floats = NDArray[np.float64]

_SHORTLIST = 2
"""How many times more vectors than are wanted get their exact product computed."""


class Vector(NamedTuple):
    """The dimensions in which a vector is not 0, and its values there."""

    dimensions: Ints
    values: Floats


EMPTY = Vector(ints([]), np.zeros(0))


def end_to_end(vectors: Sequence[Vector]) -> tuple[Ints, Ints, Floats]:
    """Return the vectors' numbers of dimensions, and all their dimensions and values in turn."""
    dimensions, values = zip(EMPTY, *vectors, strict=True)
    return ints(map(len, dimensions[1:])), np.concatenate(dimensions), np.concatenate(values)


def mean(vectors: Sequence[Vector]) -> Vector:
    if len(vectors) == 1:
        return vectors[0]
    _, dimensions, values = end_to_end(vectors)
    distinct, at = np.unique(dimensions, return_inverse=True)
    return Vector(distinct, np.bincount(at, values) / len(vectors))


class Vectors:
    """A list of vectors whose values are positive."""

    def __init__(self, vectors: Sequence[Vector], dimension_count: int) -> None:
        self.vectors = vectors
        self.dimension_count = dimension_count
        self._written_out = np.zeros(dimension_count)

    def products(self, query: Vector, chosen: Ints) -> Floats:
        """Return the query's exact product with each of the chosen vectors."""
        sizes, dimensions, values = end_to_end([self.vectors[at] for at in chosen.tolist()])
        self._written_out[query.dimensions] = query.values
        terms = self._written_out[dimensions] * values
        self._written_out[query.dimensions] = 0
        products = np.zeros(len(chosen))
        products[sizes > 0] = np.add.reduceat(terms, (np.cumsum(sizes) - sizes)[sizes > 0])
        return products


class Search:
    """An inverted index: for each dimension, the list of the vectors that have it.

    A list of more than `longest_list` is dealt at random into shorter ones, and a query reads only
    one of them. So a query's time doesn't grow with the number of vectors. It may miss a vector
    that shares only common dimensions with it, and is exact where no list is that long.
    """

    def __init__(self, among: Vectors, longest_list: int, rng: Generator) -> None:
        self._among, self._rng = among, rng
        sizes, dimensions, values = end_to_end(among.vectors)
        counts = np.bincount(dimensions, minlength=among.dimension_count)
        self._list_count = np.maximum(-(-counts // longest_list), 1)
        self._first_list = np.cumsum(self._list_count) - self._list_count
        in_list = self._random_lists(dimensions)
        order = np.argsort(in_list, kind="stable")
        ends = np.cumsum(np.bincount(in_list, minlength=self._list_count.sum()))
        owners = np.repeat(np.arange(len(sizes)), sizes)
        self._lists = list(
            map(Vector, np.split(owners[order], ends), np.split(values[order], ends))
        )
        self._place = np.zeros(len(sizes), dtype=np.int64)

    def best(
        self, query: Vector, count: int, allowed: Callable[[Ints], Bools]
    ) -> tuple[Ints, Floats]:
        """Return up to `count` allowed vectors with the largest positive products, and those."""
        found, estimates = self._estimate(query)
        wanted = _SHORTLIST * count
        looked_at = 2 * wanted
        while True:
            shortlist = found[_largest(estimates, looked_at)]
            shortlist = shortlist[allowed(shortlist)][:wanted]
            if 2 * len(shortlist) >= wanted + count or looked_at >= len(found):
                break
            looked_at *= 4
        products = self._among.products(query, shortlist)
        best = _largest(products, count)
        return shortlist[best], products[best]

    def _random_lists(self, dimensions: Ints) -> Ints:
        return self._first_list[dimensions] + self._rng.integers(self._list_count[dimensions])

    def _estimate(self, query: Vector) -> tuple[Ints, Floats]:
        """Return the vectors in the lists that the query reads, and their products over those."""
        lists = [self._lists[at] for at in self._random_lists(query.dimensions).tolist()]
        sizes, owners, values = end_to_end(lists)
        # Each vector's terms are added up at one of the places where it occurs.
        self._place[owners] = np.arange(len(owners))
        totals = np.bincount(self._place[owners], values * np.repeat(query.values, sizes))
        places = np.flatnonzero(totals > 0)
        # Ties fall at random, or everybody would find the same few among equal vectors.
        return owners[places], totals[places] * (1 + 1e-9 * self._rng.random(len(places)))


def _largest(values: Floats, count: int) -> Ints:
    """Return the positions of the `count` largest values, from the largest down."""
    at = np.argpartition(values, -count)[-count:] if count < len(values) else np.arange(len(values))
    return at[np.argsort(-values[at], kind="stable")]
