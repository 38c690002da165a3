"""The `peerbts verify` command, which checks a bundle offline."""

import gc
import os
import re
from collections.abc import Sequence
from pathlib import Path

from app.audit import reading
from app.audit.bundle import BallotProof
from app.audit.errors import Mismatch, Unreadable
from app.audit.proof_checks import verify_proof
from app.audit.receipt_checks import Superseded
from app.audit.verdict import verdict
from app.audit.verifier import Pins, verify
from app.cli.console import complain, say

EXIT_OK, EXIT_FAILED, EXIT_UNREADABLE = 0, 1, 2


def verify_files(
    bundle: Path,
    receipts: Sequence[Path] = (),
    checkpoints: Sequence[Path] = (),
    key: str | None = None,
    commitment: str | None = None,
    *,
    latest: bool = False,
) -> int:
    """Verify a bundle against whatever is pinned, print the verdict, and return the exit code."""
    gc.disable()  # A bundle is millions of objects with no cycles, so collecting gains nothing.
    try:
        if latest and not receipts:
            raise Unreadable("--latest needs a --receipt.")
        pins = Pins(
            key=None if key is None else reading.read_key(_key_or_its_file(key)),
            commitment=None if commitment is None else _parse_commitment(commitment),
            checkpoints=[reading.read_checkpoint(_read(path)) for path in checkpoints],
            receipts=[reading.read_receipt(_read(path)) for path in receipts],
        )
        file = reading.read_bundle_or_proof(_read(bundle))
        report = (
            verify_proof(file, pins)
            if isinstance(file, BallotProof)
            else verdict(verify(file, pins))
        )
    except Unreadable as error:
        complain(f"UNREADABLE. {error}")
        return EXIT_UNREADABLE
    except Mismatch as error:
        say(f"FAILED. {error}")
        return EXIT_FAILED
    finally:
        gc.freeze()  # Keep the garbage collector from scanning the bundle.
        gc.enable()

    superseded = [fate for fate in report.fates if isinstance(fate, Superseded)]
    if latest and superseded:
        say(f"FAILED. {' '.join(superseded)}")
        return EXIT_FAILED
    say(f"OK. {report.headline}")
    for fate in superseded:
        say(f"\nWARNING: THIS BALLOT DID NOT COUNT. {fate}")
    sections = {
        "Your ballots": [fate for fate in report.fates if fate not in superseded],
        "Warnings": report.warnings,
        "Interventions while the round was open": report.interventions,
        "Proved": report.proved,
        "Not proved": report.unproved,
        "Worth knowing": report.notes,
    }
    for heading, lines in sections.items():
        if lines:
            say(f"\n{heading}:\n" + "\n".join(f"  - {line}" for line in lines))
    return EXIT_OK


def _read(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise Unreadable(f"Can't read {path}: {error.strerror}.") from None


def _key_or_its_file(key: str) -> bytes:
    return _read(Path(key)) if os.path.exists(key) else os.fsencode(key)  # noqa: PTH110


def _parse_commitment(text: str) -> str:
    commitment = text.strip().lower()
    if not re.fullmatch("[0-9a-f]{64}", commitment):
        raise Unreadable("The commitment should be 64 hexadecimal digits.")
    return commitment
