"""The paper's setting (section 7.1): agent i wrote the i-th best submission, and holds seat i."""

from dataclasses import dataclass, replace
from functools import cache, lru_cache
from typing import Literal, get_args

import numpy as np
from numpy.random import Generator

from app.assignment import clusters
from app.assignment.assign import assign
from app.assignment.committee import Committee, Seat, Submission
from app.mechanism import quota
from app.mechanism.model import SCALE, Ints, Profile, SeatInput, Settings, lay_out
from app.simulation import mallows
from app.simulation.reviews import Floats, places_by_seat

Population = Literal["clairvoyant", "random", "divided", "deciles", "uniform", "half_uniform"]
"""The appendix's four, whose worst agents imagine random rankings. The paper's main text has them
predict "random values" instead: all do that in `uniform`, and the worse half in `half_uniform`."""

Scope = Literal["all", "pool"]
"""Whether the Mallows noise acts on a ranking of all n, as the paper has it, or of the pool."""


@dataclass(frozen=True)
class Design:
    n: int
    m: int
    phi: float
    clusters: int = 0
    scope: Scope = "all"


def dispersions(population: Population, n: int) -> Floats:
    """Each agent's φ*: how far their picture of the others' rankings is from the real ones."""
    agent = np.arange(n)
    by_population: dict[Population, Floats] = {
        "clairvoyant": np.zeros(n),
        "divided": np.where(2 * agent >= n, 1.0, 0.0),
        "deciles": (10 * agent // n + 1) / 10,
    }
    return by_population.get(population, np.ones(n))


@lru_cache(maxsize=8)
def _assigned(n: int, m: int, cluster_count: int, seed: int, run: int) -> Profile:
    rng = np.random.default_rng([seed, run, n, m, cluster_count])
    committee = Committee(
        [Submission(str(i), [], None) for i in range(n)],
        [Seat(i, i, str(i), [], None) for i in range(n)],
        reviews_per_submission=m,
    )
    if cluster_count:
        clusters.split(committee, cluster_count, rng)
    assign(committee, rng)
    seats = committee.seats.values()
    pools = [
        SeatInput(pool=list(map(int, s.pool)), reviewed=[], approvals=0, predictions=[])
        for s in seats
    ]
    homes = [seat.cluster for seat in seats]
    return lay_out(Settings(n, 1, 0, m), pools, (), [home or 0 for home in homes], homes)


class World:
    """One draw of an assignment and everybody's honest rankings. Settings can then vary on it."""

    def __init__(self, design: Design, seed: int, run: int) -> None:
        n, m = design.n, design.m
        self.design = design
        self._entropy = [seed, run, n, m, design.clusters, round(design.phi * SCALE)]
        self._length = n if design.scope == "all" else m
        rng = self.generator(0)
        self.seed = rng.bytes(32)

        blank = _assigned(n, m, design.clusters, seed, run)
        cells = np.argsort(blank.seat.ravel(), kind="stable").reshape(n, m)  # Each seat's reviews.
        truth = cells // m if design.scope == "all" else np.tile(np.arange(m), (n, 1))
        self._views = mallows.perturb(truth, self._length, np.full(n, design.phi), rng)
        self._seen = np.empty((n, m), dtype=np.int64)
        self._seen.flat[cells] = self._views
        self.profile = replace(blank, rank=places_by_seat(blank.seat, self._seen))
        self._imagined = cache(self._imagine)

    def generator(self, purpose: int) -> Generator:
        return np.random.default_rng([*self._entropy, purpose])

    def with_predictions(
        self, settings: Settings, population: Population, *, foreseen: bool = True
    ) -> Profile:
        """The paper's prediction: the share of the board that approves, in the agent's picture.

        `foreseen` says whether that picture includes how each boundary coin will fall.
        """
        whole, part = divmod(quota.quota(settings, self.design.m), 1)
        at_boundary = replace(self.profile, rank=np.full_like(self.profile.rank, whole + 1))
        heads = quota.nominate(settings, at_boundary, self.seed).approved[:, None, :]
        guessing = {"uniform": 0, "half_uniform": self.design.n / 2}.get(population)
        places = self._imagined(population if guessing is None else "clairvoyant")
        boundary = (places == whole + 1) * (heads if foreseen else float(part))
        chance = ((places <= whole) + boundary).mean(axis=2)
        if guessing is not None:
            guesses = self.generator(1).random(chance.shape)
            chance = np.where(self.profile.seat >= guessing, guesses, chance)
        return replace(self.profile, prediction=np.rint(chance * SCALE).astype(np.int64))

    def _imagine(self, population: Population) -> Ints:
        """[s, a, b]: where the a-th reviewer of s believes that its b-th reviewer put it."""
        n, m, seat = self.design.n, self.design.m, self.profile.seat
        phi = dispersions(population, n)[seat][:, :, None] * (1 - np.eye(m))
        views = np.broadcast_to(self._views[seat][:, None], (n, m, m, m))
        rng = self.generator(2 + get_args(Population).index(population))
        drawn = mallows.perturb(views.reshape(-1, m), self._length, phi.ravel(), rng)
        own = drawn[(views == self._seen[:, None, :, None]).reshape(-1, m)]
        return np.asarray((drawn <= own[:, None]).sum(axis=1).reshape(n, m, m))
