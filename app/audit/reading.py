"""Read bundles, proofs, receipts, checkpoints and keys as people save them."""

import codecs
import json
from collections import Counter
from typing import Any, TypeVar

import msgspec
from typing_extensions import TypeForm

from app.audit.bundle import BallotProof, Bundle, Receipt
from app.audit.checkpoints import PublicKey, looks_like_checkpoint
from app.audit.errors import Unreadable
from app.audit.versions import VERSIONS

T = TypeVar("T")


class _Header(msgspec.Struct):
    """The top-level fields that tell what a JSON file is, or hold what an API answer wraps."""

    format: Any = None
    version: Any = None
    receipt: msgspec.Raw = msgspec.Raw()
    key: Any = None


def read_bundle(data: bytes) -> Bundle:
    return _read(_as_utf8(data, "bundle"), Bundle, "bundle")


def read_bundle_or_proof(data: bytes) -> Bundle | BallotProof:
    data = _as_utf8(data, "bundle")
    is_proof = _parse_json(data, _Header, "bundle").format == "peerbts-proof"
    return _read(data, BallotProof, "proof") if is_proof else read_bundle(data)


def read_receipt(data: bytes) -> Receipt:
    """Read a receipt, either on its own or inside the API's whole answer."""
    data = _as_utf8(data, "receipt")
    return _read(bytes(_parse_json(data, _Header, "receipt").receipt) or data, Receipt, "receipt")


def read_checkpoint(data: bytes) -> str:
    note = _decode_text(data, "checkpoint").replace("\r\n", "\n").strip() + "\n"
    if not looks_like_checkpoint(note):
        raise Unreadable("The checkpoint is not in the tlog-checkpoint format.")
    return note


def read_key(data: bytes) -> PublicKey:
    """Read a public key, either on its own or inside the API's whole answer."""
    text = _decode_text(data, "key").strip()
    if text.startswith("{"):
        text = str(_parse_json(text, _Header, "key").key)
    try:
        return PublicKey.parse(text)
    except ValueError as error:
        raise Unreadable(f"The key {error}, nor a file that holds one.") from None


def _decode_text(data: bytes, what: str) -> str:
    is_utf16 = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        return data.decode("utf-16" if is_utf16 else "utf-8-sig")
    except UnicodeDecodeError as error:
        raise Unreadable(f"The {what} is not text: see byte {error.start}.") from None


def _as_utf8(data: bytes, what: str) -> bytes:
    return _decode_text(data, what).encode()


def _read(data: bytes, kind: TypeForm[T], what: str) -> T:
    """Parse a file. Refuse one of another format or version, or one that repeats a key."""
    header = _parse_json(data, _Header, what)
    if header.format != f"peerbts-{what}":
        raise Unreadable(f'This is not a PeerBTS {what}: its `format` is not "peerbts-{what}".')
    if header.version not in list(VERSIONS):  # A list, since any JSON value may be there.
        raise Unreadable(
            f"The {what}'s `version` is {header.version!r:.20}, "
            f"and this release reads 1 to {max(VERSIONS)}."
        )
    try:
        json.loads(data, object_pairs_hook=_refuse_repeated_keys)
    except (ValueError, RecursionError) as error:
        raise Unreadable(f"The {what} is malformed: {error}.") from None
    return _parse_json(data, kind, what)


def _refuse_repeated_keys(members: list[tuple[str, object]]) -> None:
    """Refuse an object that has a key twice.

    JSON readers differ on which of the two values counts, and one of them would go unchecked.
    """
    if len(dict(members)) < len(members):
        [(key, _)] = Counter(key for key, _ in members).most_common(1)
        raise ValueError(f"the key {key!r:.60} appears twice in one object")


def _parse_json(text: bytes | str, kind: TypeForm[T], what: str) -> T:
    try:
        return msgspec.json.decode(text, type=kind)
    except (ValueError, RecursionError) as error:
        raise Unreadable(f"The {what} is malformed: {error}.") from None
