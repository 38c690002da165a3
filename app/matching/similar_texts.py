"""Find texts that are nearly the same, without comparing all pairs.

Two texts are alike if they share half of all their runs of eight bytes. Each text gets a *sketch*:
its runs are hashed, and the first hash after each of some fixed marks is kept. Two sketches agree
in about the share of places in which the texts share runs (MinHash, with one permutation). Only
texts whose sketches agree in a whole *band* of places are compared.
"""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

SHORTEST = 60
"""In fewer bytes than this, one other word can make another subject."""

_RUN = 8
_BANDS, _BAND_WIDTH = 32, 3
_PLACES = _BANDS * _BAND_WIDTH
_MARKS = np.arange(_PLACES, dtype=np.uint32) * np.uint32(2**32 // _PLACES)
_SCRAMBLER = np.uint64(0x9E3779B97F4A7C15)


def similar_pairs(texts: Sequence[str]) -> Iterator[tuple[int, int]]:
    """Yield the positions of texts that are alike. Where many are, the pairs only form chains
    between them. A pair may come more than once."""
    encoded = ((at, text.encode()) for at, text in enumerate(texts))
    by_position = {at: _sketch(text) for at, text in encoded if len(text) >= SHORTEST}
    if not by_position:
        return
    positions, sketches = np.array(list(by_position)), np.array(list(by_position.values()))
    for band in range(_BANDS):
        keys = np.zeros(len(sketches), np.uint64)
        for place in range(band, _PLACES, _BANDS):  # In a short text, near places hold one hash.
            keys = keys * _SCRAMBLER + sketches[:, place]
        order = np.argsort(keys, kind="stable")
        in_one_band = keys[order[:-1]] == keys[order[1:]]
        left, right = order[:-1][in_one_band], order[1:][in_one_band]
        alike = (sketches[left] == sketches[right]).sum(axis=1) >= _PLACES / 2
        yield from zip(
            positions[left[alike]].tolist(), positions[right[alike]].tolist(), strict=True
        )


def _sketch(text: bytes) -> NDArray[np.uint32]:
    runs = np.ndarray(len(text) - _RUN + 1, "<u8", text, strides=(1,))
    hashes = ((runs * _SCRAMBLER) >> np.uint64(32)).astype(np.uint32)
    hashes.sort()
    return hashes.take(hashes.searchsorted(_MARKS), mode="wrap")
