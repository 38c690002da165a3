"""The Merkle tree over the inputs' rows, by which a reviewer checks their own and sees no other.

A row has few possible values, so its hash alone would give it away. Each therefore has a salt. The
salts come from the round's secret, which participants learn only with a bundle that has all rows.
"""

import hashlib
from collections.abc import Sequence

from app.audit import merkle

SALT_SIZE = 16


def salts_of(secret: bytes, count: int) -> list[bytes]:
    stream = hashlib.shake_256(b"peerbts/rows\n" + secret).digest(SALT_SIZE * count)
    return [stream[at : at + SALT_SIZE] for at in range(0, len(stream), SALT_SIZE)]


def leaf_of(index: int, salt: bytes, row: bytes) -> bytes:
    """Hash a row's canonical JSON with its salt and its index.

    A path alone doesn't fix the index: that of leaf 12 of 13 is also that of leaf 3 of 4.
    """
    return merkle.leaf_hash(b"%b%d%b" % (salt, index, row))


def levels_of(secret: bytes, rows: Sequence[bytes]) -> list[list[bytes]]:
    leaves = map(leaf_of, range(len(rows)), salts_of(secret, len(rows)), rows)
    return merkle.levels_of(list(leaves))


def path_in(levels: Sequence[bytes], index: int) -> list[bytes]:
    """Return a leaf's inclusion path, from levels whose nodes are stored end to end."""
    starts = ((index >> height ^ 1) * merkle.HASH_SIZE for height in range(len(levels)))
    siblings = (level[at : at + merkle.HASH_SIZE] for level, at in zip(levels, starts, strict=True))
    return [sibling for sibling in siblings if sibling]
