"""A made-up workshop for the demo: submissions of known quality, and simulated reviewers."""

from io import BytesIO
from statistics import NormalDist
from typing import Any
from zipfile import ZipFile

import numpy as np

from app.simulation.papers import simulated_paper

_ADJECTIVES = ["Impartial", "Robust", "Sparse", "Online", "Fair", "Private", "Optimal", "Truthful"]
_TOPICS = ["selection", "matching", "voting", "forecasting", "auctions", "grading", "ranking"]
_ENDINGS = ["with predictions", "under noise", "at scale", "without money", "in networks"]

_CAREFUL_NOISE, _CARELESS_NOISE = 0.5, 2.0


def _abstract_of(title: str) -> str:
    return f"We study {title.lower()}. This submission is made up for the demo."


class Workshop:
    """Makes up submissions and ballots. Qualities are standard normal.

    Three reviewers in four are careful, and see the qualities with little noise.
    """

    def __init__(self, size: int, seed: int | None) -> None:
        self._rng = rng = np.random.default_rng(seed)
        ids = [str(number) for number in range(1, size + 1)]
        self._quality: dict[str, float] = dict(
            zip(ids, rng.standard_normal(size).tolist(), strict=True)
        )
        self._titles = {
            id_: f"{rng.choice(_ADJECTIVES)} {rng.choice(_TOPICS)} {rng.choice(_ENDINGS)}"
            for id_ in ids
        }
        self._careless = {f"author{id_}@example.org" for id_ in ids if rng.random() < 0.25}
        self.submissions = [
            {
                "id": id_,
                "title": title,
                "abstract": _abstract_of(title),
                "authors": [
                    {"email": f"author{id_}@example.org"},
                    {"email": f"advisor{rng.integers(size)}@example.org"},
                ],
            }
            for id_, title in self._titles.items()
        ]

    def title(self, submission: str) -> str:
        return self._titles[submission]

    def zip_of_papers(self) -> bytes:
        """Return a PDF of each submission, named as HotCRP names them."""
        content = BytesIO()
        with ZipFile(content, "w") as archive:
            for id_, title in self._titles.items():
                paper = simulated_paper(title, _abstract_of(title), pages=2)
                archive.writestr(f"demo-paper{id_}.pdf", paper)
        return content.getvalue()

    def true_rank(self, submission: str) -> int:
        return 1 + sum(quality > self._quality[submission] for quality in self._quality.values())

    def ballot(self, reviewer: str, pool: list[str], base_rate: float) -> dict[str, Any]:
        """Return the reviewer's honest ballot, as the API takes it."""
        noise = _CARELESS_NOISE if reviewer in self._careless else _CAREFUL_NOISE
        perceived = {item: self._rng.normal(self._quality[item], noise) for item in pool}
        approval_rate = min(max(base_rate, 0.01), 0.99)
        # The quality above which another reviewer approves is uncertain, and lies around this.
        cutoff = NormalDist(mu=NormalDist().inv_cdf(1 - approval_rate))
        return {
            "ranking": sorted(pool, key=lambda item: perceived[item], reverse=True),
            "predictions": {item: round(cutoff.cdf(perceived[item]), 2) for item in pool},
        }
