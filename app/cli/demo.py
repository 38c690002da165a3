"""`peerbts demo`: a whole round through the public API."""

from pathlib import Path
from typing import Any

import httpx
from rich.console import Console
from rich.progress import track
from rich.table import Table

from app.cli.console import Failed, say
from app.cli.scratch import scratch_server
from app.cli.verify import verify_files
from app.simulation.workshop import Workshop


def demo(submissions: int, seed: int | None, out: Path) -> int:
    workshop = Workshop(submissions, seed)
    say("Starting a server on a throwaway database. Your own data is not touched.")
    with scratch_server() as (address, admin), _client(address, admin) as client:
        key = client.get("/v1/key").json()["key"]
        opened = _open(client, workshop)
        round_ = f"/v1/rounds/{opened['id']}"
        receipt = _review(client, round_, workshop)
        result = client.post(f"{round_}/close").json()
        _show(result, workshop)
        files = {
            "bundle.json": client.get(f"{round_}/audit/bundle").content,
            "public-bundle.json": client.get(f"{round_}/audit/bundle?kind=public").content,
            "receipt.json": receipt,
        }
    folder = _save(out / opened["id"][:8], files)
    say(f"\nSaved {', '.join(files)} in {folder}. Verifying the bundle, with one receipt:\n")
    return verify_files(
        folder / "bundle.json", [folder / "receipt.json"], [], key, opened["commitment"]
    )


def _client(address: str, token: str) -> httpx.Client:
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


def _open(client: httpx.Client, workshop: Workshop) -> Any:
    slots = len(workshop.submissions) // 4
    settings = {
        "name": "Demo workshop (simulated)",
        "slots": slots,
        "lottery_slots": max(slots // 6, 1),
        "reviews_per_submission": 6,
    }
    round_ = "/v1/rounds/" + client.post("/v1/rounds", json=settings).json()["id"]
    client.post(f"{round_}/submissions", json=workshop.submissions)
    summary = client.post(f"{round_}/assignments", json={}).json()
    opened = client.post(f"{round_}/open").json()
    say(
        f"Opened a round of {summary['submissions']} submissions and {summary['reviews']} reviews, "
        f"for {slots} slots, {settings['lottery_slots']} of them by lottery."
    )
    say(f"Commitment: {opened['commitment']}")
    return opened


def _review(client: httpx.Client, round_: str, workshop: Workshop) -> bytes:
    """Cast every seat's ballot, and return the last receipt."""
    tokens = client.post(f"{round_}/tokens/reviewers").json()["items"]
    for token in track(tokens, description="Casting simulated ballots"):
        headers = {"Authorization": f"Bearer {token['token']}"}
        for seat in client.get(f"{round_}/me/seats", headers=headers).json()["items"]:
            pool = [entry["id"] for entry in seat["pool"]]
            ballot = workshop.ballot(token["email"], pool, seat["base_rate"])
            answer = client.put(f"{round_}/seats/{seat['id']}/ballot", json=ballot, headers=headers)
    return answer.content


def _show(result: Any, workshop: Workshop) -> None:
    table = Table("Id", "Title", "True rank", "Selected by", title="Outcome", box=None)
    for submission in sorted(result["selected"], key=workshop.true_rank):
        way = "lottery" if submission in result["by_lottery"] else "quality"
        table.add_row(
            submission, workshop.title(submission), str(workshop.true_rank(submission)), way
        )
    say()
    Console().print(table)
    say()
    for warning in result["warnings"]:
        say(f"Note: {warning}")


def _save(folder: Path, files: dict[str, bytes]) -> Path:
    try:
        folder.mkdir(parents=True)
        for name, content in files.items():
            (folder / name).write_bytes(content)
    except OSError as error:
        raise Failed(f"Can't write to {folder}: {error.strerror}. Give another --out.") from None
    return folder
