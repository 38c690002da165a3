"""The demo's calls to the API, as an organizer and as simulated reviewers."""

from datetime import UTC, datetime, timedelta
from typing import Any

import httpx
from rich.progress import track

from app.cli.console import Failed
from app.schemas import limits
from app.services.access.links import link_to
from app.simulation.workshop import Workshop

_FEWEST_FOR_ONE_WAY = 30


def client_of(address: str, token: str) -> httpx.Client:
    def check(response: httpx.Response) -> None:
        if response.is_error:
            raise Failed(f"{response.request.url.path}: {response.read().decode()}")

    return httpx.Client(
        base_url=address,
        headers={"Authorization": f"Bearer {token}"},
        event_hooks={"response": [check]},
        timeout=120,
        trust_env=False,
    )


class DemoRound:
    """A round of the workshop's submissions. Making one creates, assigns and opens it."""

    def __init__(
        self, client: httpx.Client, workshop: Workshop, name: str, rules: dict[str, Any]
    ) -> None:
        self._client, self._workshop = client, workshop
        slots = len(workshop.submissions) // 4
        settings = {
            "name": name,
            "slots": slots,
            "lottery_slots": max(slots // 6, 1),
            "reviews_per_submission": 6,
            "deadline": f"{datetime.now(UTC).date() + timedelta(days=7)} AoE",
            **rules,
        }
        self._id = client.post("/v1/rounds", json=settings).json()["id"]
        self._path = f"/v1/rounds/{self._id}"
        self._post("submissions", workshop.submissions)
        client.post(f"{self._path}/papers", content=workshop.zip_of_papers())
        one_way = len(workshop.submissions) >= _FEWEST_FOR_ONE_WAY  # Each has its own reviewer.
        self.assignment = self._post("assignments", {"use_text": True, "one_way": one_way})
        self.opened = self._post("open")
        self.reviewers = self._post("tokens/reviewers")["items"]

    def review(self, reviewers: list[Any]) -> bytes:
        """Cast their ballots, and return the last receipt."""
        for reviewer in track(reviewers, description="Casting simulated ballots"):
            headers = {"Authorization": f"Bearer {reviewer['token']}"}
            for seat in self._client.get(f"{self._path}/me/seats", headers=headers).json()["items"]:
                pool = [entry["id"] for entry in seat["pool"]]
                ballot = self._workshop.ballot(reviewer["email"], pool, seat["base_rate"])
                path = f"{self._path}/seats/{seat['id']}/ballot"
                answer = self._client.put(path, json=ballot, headers=headers)
        return answer.content

    def close(self) -> Any:
        return self._post("close")

    def items(self, path: str) -> list[Any]:
        """Read all pages of a list."""
        items, params = [], {"limit": limits.PAGE}
        while True:
            page = self._client.get(f"{self._path}/{path}", params=params).json()
            items += page["items"]
            if page["next"] is None:
                return items
            params["after"] = page["next"]

    def bundle(self, kind: str) -> bytes:
        return self._client.get(f"{self._path}/audit/bundle", params={"kind": kind}).content

    def review_link(self) -> str:
        return link_to("review", str(self._client.base_url), self._id, self.reviewers[0]["token"])

    def console_link(self) -> str:
        token = self._post("tokens", {"role": "organizer"})["token"]
        return link_to("console", str(self._client.base_url), self._id, token)

    def _post(self, path: str, body: object = None) -> Any:
        return self._client.post(f"{self._path}/{path}", json=body).json()
