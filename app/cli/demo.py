"""`peerbts demo`: a whole round through the public API."""

import signal
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

from rich.console import Console
from rich.table import Table

from app.cli.console import Failed, say
from app.cli.demo_round import DemoRound, client_of
from app.cli.demo_server import demo_server
from app.cli.verify import verify_files
from app.mechanism.decision import TicketEffect
from app.mechanism.model import LotteryKind, RuleName
from app.mechanism.rules import LOTTERIES, RULES
from app.simulation.workshop import Workshop

_REVIEWERS_LEFT = 5
"""In the round that stays open, this many have yet to deliver."""

_EFFECTS: dict[TicketEffect, str] = {
    "selected": "is selected",
    "already_selected": "was selected anyway, so the slot stays empty",
    "below_floor": "is below the floor, so the slot stays empty",
}
"""Nothing else can come of a win here: the demo has no volunteers, and nobody drops out."""


def demo(
    submissions: int,
    seed: int | None,
    out: Path,
    stay: bool,
    port: int,
    rule: RuleName,
    lottery: LotteryKind,
) -> int:
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))  # Unwind, and so stop the server.
    workshop, rules = Workshop(submissions, seed), _as_the_console_proposes(rule, lottery)
    say("Starting a server on a throwaway database. Your own data is not touched.")
    with demo_server(port) as (address, admin), client_of(address, admin) as client:
        key = client.get("/v1/key").json()["key"]
        round_ = DemoRound(client, workshop, "Demo workshop (simulated)", rules)
        opened = round_.opened
        say(
            f"Opened a round of {opened['submissions']} submissions for {opened['slots']} slots, "
            f"{opened['lottery_slots']} of them by lottery.\n"
            f"Rule: {opened['rule']}. Lottery: {opened['lottery']}.\n"
            f"Options: {', '.join(_options_of(round_))}.\n"
            f"Commitment: {opened['commitment']}"
        )
        receipt = round_.review(round_.reviewers)
        _show(round_, round_.close(), workshop)

        folder = out / opened["id"][:8]
        files = {
            "bundle.json": round_.bundle("auditor"),
            "public-bundle.json": round_.bundle("public"),
        }
        _save(folder, files | {"receipt.json": receipt})
        say(f"\nSaved both bundles and a receipt in {folder}. Verifying:\n")
        receipts = [folder / "receipt.json"]
        status = verify_files(folder / "bundle.json", receipts, [], key, opened["commitment"])
        if stay:
            _stay(
                round_, DemoRound(client, workshop, "Demo workshop, still open (simulated)", rules)
            )
    return status


def _as_the_console_proposes(rule: RuleName, lottery: LotteryKind) -> dict[str, Any]:
    return {
        "rule": rule,
        "lottery": lottery,
        "contest_scoring": "level" if LOTTERIES[lottery].has_heats else "pairs",
        "lottery_floor": 0.25 if RULES[rule].has_places else 0,
    }


def _options_of(round_: DemoRound) -> list[str]:
    floor = round_.opened["lottery_floor"]
    options = {
        "matching by text": round_.assignment["used_text"],
        "one-way reviewing": round_.assignment["one_way"],
        "level scoring": round_.opened["contest_scoring"] == "level",
        f"a floor of {floor:g}": floor > 0,
    }
    return [option for option, is_on in options.items() if is_on]


def _stay(closed: DemoRound, open_: DemoRound) -> None:
    """Print links to both rounds' pages, and keep the server up until Ctrl-C."""
    say("\nHere is a second round, in which you are one of the last reviewers.")
    open_.review(open_.reviewers[_REVIEWERS_LEFT:])
    links = {
        "Review in the open round": open_.review_link(),
        "Chair it": open_.console_link(),
        "A reviewer's result in the closed round": closed.review_link(),
        "That round's decisions and report": closed.console_link(),
    }
    with suppress(KeyboardInterrupt):
        for label, link in links.items():
            say(f"\n{label}:\n{link}")
        say("\nPress Ctrl-C to stop. The demo's database goes with it.")
        signal.pause()


def _show(round_: DemoRound, result: Any, workshop: Workshop) -> None:
    table = Table("Id", "Title", "True rank", "Selected by", title="Outcome", box=None)
    for submission in sorted(result["selected"], key=workshop.true_rank):
        way = "lottery" if submission in result["by_lottery"] else "quality"
        table.add_row(
            submission, workshop.title(submission), str(workshop.true_rank(submission)), way
        )
    say()
    Console().print(table)
    say()
    places = {item["id"]: item["place"] for item in round_.items("result/submissions")}
    for number, win in enumerate(result["tickets"] or round_.items("result/heats"), 1):
        say(f"Lottery slot {number}: {_what_came_of(win, places)}.")
    say()
    for warning in result["warnings"]:
        say(f"Note: {warning}")


def _what_came_of(win: Any, places: dict[str, int | None]) -> str:
    if (submission := win["submission"]) is None:
        return "nobody won it"
    place = f", at place {places[submission]} of {len(places)}," if places[submission] else ""
    return f"submission {submission}{place} {_EFFECTS[win['effect']]}"


def _save(folder: Path, files: dict[str, bytes]) -> None:
    try:
        folder.mkdir(parents=True)
        for name, content in files.items():
            (folder / name).write_bytes(content)
    except OSError as error:
        raise Failed(f"Can't write to {folder}: {error.strerror}. Give another --out.") from None
