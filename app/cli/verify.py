"""`peerbts verify`."""

import os
import re
from collections.abc import Sequence
from pathlib import Path

from app.audit import reading
from app.audit.errors import Mismatch, Unreadable
from app.audit.verdict import verdict
from app.audit.verifier import Pins, verify
from app.cli.console import complain, say

HOLDS, FAILS, UNREADABLE = 0, 1, 2


def verify_files(
    bundle: Path,
    receipts: Sequence[Path] = (),
    checkpoints: Sequence[Path] = (),
    key: str | None = None,
    commitment: str | None = None,
) -> int:
    try:
        pins = Pins(
            key=None if key is None else reading.read_key(_key_or_its_file(key)),
            commitment=None if commitment is None else _commitment(commitment),
            checkpoints=[reading.read_checkpoint(_read(path)) for path in checkpoints],
            receipts=[reading.read_receipt(_read(path)) for path in receipts],
        )
        findings = verify(reading.read_bundle(_read(bundle)), pins)
    except Unreadable as error:
        complain(f"UNREADABLE. {error}")
        return UNREADABLE
    except Mismatch as error:
        say(f"FAILED. {error}")
        return FAILS

    found = verdict(findings)
    say(f"OK. {found.headline}")
    parts = {
        "Your ballots": findings.fates,
        "Proved": found.proved,
        "Not proved": found.unproved,
        "Worth knowing": found.notes,
    }
    for heading, lines in parts.items():
        if lines:
            say(f"\n{heading}:\n" + "\n".join(f"  - {line}" for line in lines))
    return HOLDS


def _read(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise Unreadable(f"Can't read {path}: {error.strerror}.") from None


def _key_or_its_file(key: str) -> bytes:
    return _read(Path(key)) if os.path.exists(key) else os.fsencode(key)  # noqa: PTH110


def _commitment(text: str) -> str:
    if not re.fullmatch("[0-9a-f]{64}", commitment := text.strip().lower()):
        raise Unreadable("The commitment should be 64 hexadecimal digits.")
    return commitment
