"""Every random choice, derived from one seed with SHA-256 and SHAKE-256.

Each purpose has a stream of its own, and each choice reads the word at its own fixed place in
that stream, so no input can shift another choice. A word w stands for the number w / 2^64.
"""

import hashlib
from typing import Literal

import numpy as np
from numpy.typing import NDArray

DERIVATIONS = (1, 2, 3)
"""The versions of the derivation. A round records its own when it opens. Version 2 adds impartial
Borda and the contest, and version 3 level scoring and the floor. Each has its own seed label."""

WORD = 1 << 64

Purpose = Literal[
    "coin", "order", "ticket", "draw", "tie", "apportion", "heat", "forecast", "level"
]


def commitment_to(secret: bytes) -> str:
    return hashlib.sha256(secret).hexdigest()


def derive_seed(
    round_id: str, secret: bytes, public_value: bytes = b"", derivation: int = 1
) -> bytes:
    label = f"peerbts/seed/{derivation}\n{round_id}\n".encode()
    return hashlib.sha256(label + secret + public_value).digest()


def words(seed: bytes, purpose: Purpose, count: int) -> NDArray[np.uint64]:
    """The first `count` big-endian 64-bit words of the purpose's stream."""
    stream = hashlib.shake_256(seed + purpose.encode()).digest(8 * count)
    return np.frombuffer(stream, dtype=">u8").astype(np.uint64)


def ranks_of_words(seed: bytes, purpose: Purpose, count: int) -> NDArray[np.int64]:
    """Each word's position, from 0, when the words are sorted. Equal ones keep their order."""
    ranks = np.empty(count, dtype=np.int64)
    ranks[np.argsort(words(seed, purpose, count), kind="stable")] = np.arange(count)
    return ranks
