"""Close a round of 16 after random recusals, handovers, conflicts, withdrawals and refills."""

import random

from tests.support.rounds import email


def close_after_random_changes(round_, seed, steps=14):
    receipts = make_random_changes(round_, seed, steps)
    round_.close(force=True)
    return receipts


def random_seat(round_, chance):
    """Choose one of `round_.seats()`, without sending a request for every reviewer."""
    rows = round_.all("/seats")
    held = [row for address in round_.tokens for row in rows if row["reviewer"] == address]
    row = chance.choice(held)
    token = round_.tokens[row["reviewer"]]
    [seat] = [seat for seat in round_.all("/me/seats", token=token) if seat["id"] == row["id"]]
    return seat | {"token": token, "email": row["reviewer"]}


def make_random_changes(round_, seed, steps):
    chance = random.Random(seed)
    receipts = list(round_.cast_all(but=[email(0), email(1)]).values())
    for _ in range(steps):
        seat, other = random_seat(round_, chance), chance.randrange(16)
        item = chance.choice([entry["id"] for entry in seat["pool"]] or ["s0"])
        path, body, token = chance.choice(
            [
                (f"/seats/{seat['id']}/recusals", {"submission": item}, seat["token"]),
                (f"/seats/{seat['id']}/handover", {"email": email(other)}, ...),
                ("/conflicts", {"reviewer": seat["email"], "submission": item}, ...),
                (f"/submissions/{item}/withdraw", None, ...),
                ("/assignments/refill", {"vacate": [seat["id"]]}, ...),
                ("/assignments/refill", {}, ...),
            ]
        )
        assert round_.call("POST", path, body, token=token).status_code < 500
        if (now := round_.all("/me/seats", token=seat["token"])) and now[0]["pool"]:
            receipts.append(round_.cast(now[0] | {"token": seat["token"]}).json()["receipt"])
    return receipts
