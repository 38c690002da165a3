"""Sparse vectors, and the search for those that have the largest products with a given one."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from app.assignment.problem import Bools, Ints, ints

Floats = NDArray[np.float64]

_SHORTLIST = 1.5
"""The exact product is computed for this many times the vectors that are wanted."""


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

    A query reads only `effort` entries for each vector that it wants, so its time doesn't grow with
    the number of vectors. It begins with the lists whose entries add most to a product, and so may
    miss a vector that shares only common dimensions with it. It is exact if it reads all its lists.
    """

    def __init__(self, among: Vectors, effort: int, rng: Generator) -> None:
        self._among, self._effort, self._rng = among, effort, rng
        shuffled = rng.permutation(len(among.vectors))
        sizes, dimensions, values = end_to_end([among.vectors[at] for at in shuffled.tolist()])
        self._lengths = np.bincount(dimensions, minlength=among.dimension_count)
        self._starts = np.cumsum(self._lengths) - self._lengths
        totals = np.bincount(dimensions, values, among.dimension_count)
        self._mean_value = totals / np.maximum(self._lengths, 1)
        order = np.argsort(dimensions, kind="stable")
        self._owners, self._values = np.repeat(shuffled, sizes)[order], values[order]
        self._place = np.zeros(len(sizes), dtype=np.int64)

    def best(
        self, query: Vector, count: int, allowed: Callable[[Ints], Bools]
    ) -> tuple[Ints, Floats]:
        """Return up to `count` allowed vectors with the largest positive products, and those."""
        found, estimates = self._estimate(query, self._effort * count)
        wanted = math.ceil(_SHORTLIST * count)
        shortlist, seen = found[:0], 0
        while len(shortlist) < wanted and seen < len(found):
            further = max(2 * (wanted - len(shortlist)), seen // 2) + 20
            next_best = found[_largest(estimates, seen + further)[seen:]]
            shortlist = np.concatenate([shortlist, next_best[allowed(next_best)]])[:wanted]
            seen += further
        products = self._among.products(query, shortlist)
        best = _largest(products, count)
        return shortlist[best], products[best]

    def _estimate(self, query: Vector, entries: int) -> tuple[Ints, Floats]:
        """Read so many entries, and return their vectors with the products as far as those go."""
        order = np.argsort(-query.values * self._mean_value[query.dimensions])
        lengths = self._lengths[query.dimensions[order]]
        to_read = np.diff(np.minimum(np.cumsum(lengths), entries), prepend=0)
        # A list that is read in part is read from a random place.
        starts = self._starts[query.dimensions[order]] + self._rng.integers(lengths - to_read + 1)
        at = np.repeat(starts - (np.cumsum(to_read) - to_read), to_read) + np.arange(to_read.sum())
        owners, terms = self._owners[at], self._values[at] * np.repeat(query.values[order], to_read)
        # Each vector's terms are added up at one of the places where it occurs.
        self._place[owners] = np.arange(len(owners))
        totals = np.bincount(self._place[owners], terms)
        places = np.flatnonzero(totals > 0)
        # Ties fall at random, or everybody would find the same few among equal vectors.
        return owners[places], totals[places] * (1 + 1e-9 * self._rng.random(len(places)))


def _largest(values: Floats, count: int) -> Ints:
    """Return the positions of the `count` largest values, from the largest down."""
    at = np.argpartition(values, -count)[-count:] if count < len(values) else np.arange(len(values))
    return at[np.argsort(-values[at])]
