"""Compare what the second verifier works out with what the service says."""

from collections import Counter
from fractions import Fraction

from tests.audit.second_verifier import verify


def check_interventions(round_, rows, forced):
    """The API gives the same counts by type, and counts a forced close too."""
    close = {"type": "round.closed", "by": "organizer", "events": 1, "items": 1}
    ours = {name: Counter() for name in ("counts", "by_organizer", "by_reviewer", "items")}
    for row in [*rows, close] if forced else rows:
        ours["counts"][row["type"]] += row["events"]
        ours[f"by_{row['by']}"][row["type"]] += row["events"]
        ours["items"][row["type"]] += row["items"]
    shown = round_.get("/interventions")
    assert ours == {name: shown[name] for name in ours}


def check_against_the_api(round_, receipts=()):
    """Check that both bundles hold and agree with the API. Return the auditor's outcome."""
    bundle, public = round_.bundle("auditor"), round_.bundle("public")
    ours = verify(bundle, receipts)
    in_public = verify(public, receipts)
    assert ours["fates"] == in_public["fates"]
    assert in_public["interventions"] in (ours["interventions"], None)
    check_interventions(round_, ours["interventions"], forced=public["events"][-1]["forced"])
    for name in ("boards", "tickets", "heats"):
        assert ours[name] == in_public[name] == bundle.get(name, []) == public.get(name, [])

    result = round_.get("/result")
    assert ours["result"] == bundle["result"] == {name: result[name] for name in ours["result"]}
    ids = [row["id"] for row in bundle["submissions"]]
    seats = {i: row["id"] for i, row in enumerate(bundle["seats"])}
    drawn = [(ids[ticket["board"]], seats.get(ticket["seat"])) for ticket in ours["tickets"]]
    assert drawn == [(ticket["board"], ticket["seat"]) for ticket in result["tickets"]]
    if ours["heats"]:
        for heat, shown in zip(ours["heats"], round_.all("/result/heats"), strict=True):
            assert [seats[j] for j in heat["seats"]] == [row["seat"] for row in shown["seats"]]
            assert heat["agreements"] == [row["agreement"] for row in shown["seats"]]
            full = heat.get("full_agreements", [None] * len(heat["seats"]))
            assert full == [row["full_agreement"] for row in shown["seats"]]
            assert seats.get(heat["winner"]) == shown["winner"]

    rows = {row["id"]: row for row in round_.all("/result/submissions")}
    assert sorted(rows) == sorted(ids)
    for id_, board in zip(ids, ours["boards"], strict=True):
        expected = {
            name: board[name] and float(Fraction(board[name])) for name in ("points", "threshold")
        }
        expected |= {name: id_ in members for name, members in ours["result"].items()}
        assert {name: rows[id_][name] for name in expected} == expected
    if ours["places"]:
        assert ours["places"] == [rows[id_]["place"] for id_ in ids]
    for kind, flag in (("in_order", "from_waiting_list"), ("discretionary", "discretionary")):
        assert ours["acceptances"][kind] == sorted(id_ for id_ in ids if rows[id_][flag])
    return ours
