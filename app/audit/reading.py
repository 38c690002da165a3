"""Read bundles, receipts, checkpoints and keys as people save them."""

import codecs
import json
from collections import Counter
from typing import Any

import msgspec

from app.audit.bundle import VERSION, Bundle, Receipt
from app.audit.checkpoints import PublicKey, looks_like_checkpoint
from app.audit.errors import Unreadable


class _Header(msgspec.Struct):
    format: Any = None
    version: Any = None
    receipt: msgspec.Raw = msgspec.Raw()
    key: Any = None


def read_bundle(data: bytes) -> Bundle:
    text = _text(data, "bundle")
    _check_header(text, "bundle")
    bundle: Bundle = _decode(text, Bundle, "bundle")
    return bundle


def read_receipt(data: bytes) -> Receipt:
    """Takes the receipt, or the API's whole answer that holds it."""
    text = _text(data, "receipt")
    text = bytes(_decode(text, _Header, "receipt").receipt).decode() or text
    _check_header(text, "receipt")
    receipt: Receipt = _decode(text, Receipt, "receipt")
    return receipt


def read_checkpoint(data: bytes) -> str:
    note = _text(data, "checkpoint").replace("\r\n", "\n").strip() + "\n"
    if not looks_like_checkpoint(note):
        raise Unreadable("The checkpoint is not in the tlog-checkpoint format.")
    return note


def read_key(data: bytes) -> PublicKey:
    """Takes the key, or the API's whole answer that holds it."""
    text = _text(data, "key").strip()
    try:
        return PublicKey.parse(str(_decode(text, _Header, "key").key) if text[:1] == "{" else text)
    except ValueError as error:
        raise Unreadable(f"The key {error}, nor a file that holds one.") from None


def _text(data: bytes, what: str) -> str:
    wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        return data.decode("utf-16" if wide else "utf-8-sig")
    except UnicodeDecodeError as error:
        raise Unreadable(f"The {what} is not text: see byte {error.start}.") from None


def _check_header(text: str, what: str) -> None:
    header = _decode(text, _Header, what)
    if header.format != f"peerbts-{what}":
        raise Unreadable(f'This is not a PeerBTS {what}: its `format` is not "peerbts-{what}".')
    if header.version != VERSION:
        raise Unreadable(
            f"The {what}'s `version` is {header.version!r:.20}, and this release reads {VERSION}."
        )
    try:
        json.loads(text, object_pairs_hook=_refuse_repeats)
    except (ValueError, RecursionError) as error:
        raise Unreadable(f"The {what} is malformed: {error}.") from None


def _refuse_repeats(members: list[tuple[str, object]]) -> None:
    """Readers differ on which of two values counts, and one of them would go unchecked."""
    if len(dict(members)) < len(members):
        [(key, _)] = Counter(key for key, _ in members).most_common(1)
        raise ValueError(f"the key {key!r:.60} appears twice in one object")


def _decode(text: str, kind: Any, what: str) -> Any:
    try:
        return msgspec.json.decode(text, type=kind)
    except (ValueError, RecursionError) as error:
        raise Unreadable(f"The {what} is malformed: {error}.") from None
