"""A million reviews through the mechanism alone, against the plain version in Fractions."""

import numpy as np

from app.mechanism import decision
from app.mechanism.model import SCALE, SeatInput, Settings, lay_out
from benchmarks.rig import timed
from tests.mechanism import plain

M, SEED = 10, bytes(32)


def simulated(n):
    rng = np.random.default_rng(0)
    offsets = rng.choice(np.arange(1, n), M, replace=False)
    pools = rng.permuted(rng.permutation(n)[(np.arange(n)[:, None] + offsets) % n], axis=1)
    seats = [
        SeatInput(pool=sorted(pool), reviewed=pool, approvals=0, predictions=predictions)
        for pool, predictions in zip(
            pools.tolist(), rng.integers(SCALE, size=(n, M)).tolist(), strict=True
        )
    ]
    return Settings(n, n // 5, n // 100, M, slack=1234), seats


def run(rig):
    settings, seats = simulated(5_000)
    slow = timed(
        lambda: plain.winners(plain.decide(settings, seats, (), SEED), range(5_000), (), ())
    )
    slow /= 5_000 * M

    settings, seats = simulated(100_000)
    profiles = []
    laying_out = min(timed(lambda: profiles.append(lay_out(settings, seats, ()))) for _ in range(3))
    deciding = min(
        timed(
            lambda p: decision.winners(decision.decide(settings, p, SEED), range(100_000)), profile
        )
        for profile in profiles
    )
    rig.report("plain", f"{slow * 1e6:.1f} µs a review, on 50,000")
    for name, seconds in (("from arrays", deciding), ("from lists", deciding + laying_out)):
        ratio = slow * 1e6 / seconds
        met = ratio >= 100 and seconds < 1.5
        rig.report(name, f"{seconds:.2f} s, {ratio:.0f} times faster a review", met)
