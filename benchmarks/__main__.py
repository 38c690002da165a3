"""`python -m benchmarks [NAME ...]`, or `make bench`."""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from app.db.embedded import embedded_postgres
from benchmarks import (
    bids,
    call,
    growth,
    mail,
    mechanism,
    papers,
    refusals,
    rules,
    rush,
    scale,
    text,
    topics,
)
from benchmarks.rig import Rig

BENCHMARKS = {
    "mechanism": mechanism,
    "rush": rush,
    "scale": scale,
    "growth": growth,
    "rules": rules,
    "bids": bids,
    "topics": topics,
    "text": text,
    "mail": mail,
    "papers": papers,
    "call": call,
    "refusals": refusals,
}

if __name__ == "__main__":
    names = sys.argv[1:] or list(BENCHMARKS)
    if not BENCHMARKS.keys() >= set(names):
        sys.exit(f"The benchmarks are {', '.join(BENCHMARKS)}.")
    with TemporaryDirectory() as folder, embedded_postgres(Path(folder)) as url:
        rig = Rig(url, Path(folder))
        for name in names:
            print(f"\n{name}: {BENCHMARKS[name].__doc__}", flush=True)
            BENCHMARKS[name].run(rig)
    print(f"\nTargets missed: {', '.join(rig.missed) or 'none'}")
    sys.exit(bool(rig.missed))
