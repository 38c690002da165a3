"""Input past a limit: how long its refusal takes, and how much memory, on a fresh server each."""

import io
import zipfile
from itertools import repeat

from app.schemas import limits
from benchmarks.rig import timed, watching
from tests.support.rounds import Round
from tests.support.servers import new_database


def _bomb():
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as book:
        book.writestr("xl/sharedStrings.xml", bytes(4 * limits.WORKBOOK_BYTES))
    return packed.getvalue()


def run(rig):
    cases = {
        "a chunked body of 512 MiB": ("/imports/bids", repeat(bytes(limits.MEGABYTE), 512), 413),
        "40 million empty lists": ("/submissions", b"[" + b"[]," * 40_000_000 + b"0]", 413),
        "nesting 50 million deep": ("/submissions", b"[" * 50_000_000, 422),
        "200,000 bad items": ("/submissions", b"[" + b"{}," * 199_999 + b"{}]", 422),
        "100 million lines": ("/imports/reviewers", b"email" + b"\n" * 100_000_000, 413),
        "a row of 50 million cells": ("/imports/reviewers", b"email\n" + b"a," * 50_000_000, 413),
        "a workbook bomb": ("/imports/bids", _bomb(), 413),
    }
    with new_database(rig.postgres) as database:
        for name, (path, body, status) in cases.items():
            with rig.server(database) as server, watching(server, "/healthz") as strain:
                seconds = timed(
                    Round(server.client).call, "POST", path, content=body, expect=status
                )
            rig.report(name, f"{seconds:.1f} s, {strain}", strain.megabytes < 1000)
