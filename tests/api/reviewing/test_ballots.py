"""Sending ballots, saving unsent ones, and the progress that the organizer sees."""

import json
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.support.held_requests import held_ballot, send_as_one_batch
from tests.support.rounds import Round, email, faults
from tests.support.servers import eventually


@pytest.fixture
def seat(opened):
    return opened.seat_of(email(0))


def test_a_ballot_reads_back_and_a_later_one_replaces_it(opened, seat):
    assert seat["ballot"] is None
    first = opened.ballot_for(seat)
    second = first | {"ranking": first["ranking"][::-1], "comments": {first["ranking"][0]: "Good"}}
    receipts = [opened.cast(seat, ballot).json()["receipt"] for ballot in (first, second)]

    assert opened.seat_of(email(0))["ballot"] == second
    assert opened.get(f"/seats/{seat['id']}/ballot", token=seat["token"]) == second
    opened.close(force=True)
    replaced, counted = opened.verify(*receipts)
    assert f"replaced by version 2, cast at {receipts[1]['event']['time']}" in replaced
    assert counted.endswith("counted as sent.")


def test_every_fault_of_a_ballot_is_listed(opened, seat):
    a, b, c = (entry["id"] for entry in seat["pool"])
    ballot = {"ranking": [a, a, "s0"], "predictions": {a: 0.5, b: 0}, "comments": {"nope": "Hm"}}
    messages = [fault["message"] for fault in opened.cast(seat, ballot, 422).json()["errors"]]
    expected = [": s0.", ", ".join(sorted([b, c])), f"lacks {c}.", "nope", f"more than once: {a}"]
    assert [part in text for part, text in zip(expected, messages, strict=True)] == [True] * 5


@pytest.mark.parametrize("prediction", [-0.00001, 1.00001, "0.5", True, None, [0.5]])
def test_a_prediction_is_a_number_from_0_to_1(opened, seat, prediction):
    ballot = opened.ballot_for(seat)
    ballot["predictions"][ballot["ranking"][0]] = prediction
    assert list(faults(opened.cast(seat, ballot, 422))) == [
        f"body.predictions.{ballot['ranking'][0]}"
    ]


def test_predictions_round_half_to_even_on_their_written_digits(opened, seat):
    a, b, c = (f'"{entry["id"]}"' for entry in seat["pool"])
    predictions = f"{a}: 0.12345, {b}: 0.12355, {c}: 0.12345000000000000000001"
    body = f'{{"ranking": [{a}, {b}, {c}], "predictions": {{{predictions}}}}}'
    answer = opened.call("PUT", f"/seats/{seat['id']}/ballot", content=body, token=seat["token"])
    assert answer.json()["receipt"]["ballot"]["predictions"] == [1234, 1236, 1235]


@pytest.mark.parametrize(("limit", "most"), [("quota", 1), ("none", 3)])
def test_approvals_are_capped_unless_the_cap_is_lifted(client, limit, most):
    round_ = Round(client, ballot="approval", approval_limit=limit).with_submissions().open()
    seat = round_.seat_of(email(0))
    assert seat["max_approvals"] == most
    ballot = round_.ballot_for(seat)
    pool = list(ballot["predictions"])
    round_.cast(seat, ballot | {"approvals": pool}, 200 if most == 3 else 422)
    round_.cast(seat, ballot | {"approvals": []})
    assert round_.seat_of(email(0))["ballot"]["approvals"] == []
    wrong_kind = {"ranking": pool, "predictions": ballot["predictions"]}
    assert "takes `approvals`" in round_.cast(seat, wrong_kind, 422).text


def test_another_reviewers_seat_and_a_missing_seat_get_the_same_refusal(opened, seat):
    answers = [opened.cast(seat | {"id": other}, expect=403).json() for other in (2, 999)]
    assert answers[0] == answers[1]


def test_a_retry_gets_the_same_receipt_and_logs_nothing(opened, seat):
    ballot = opened.ballot_for(seat)
    first = opened.cast(seat, ballot, headers={"If-Match": seat["etag"]})
    opened.cast(opened.seat_of(email(1)))
    assert opened.cast(seat, ballot, headers={"If-Match": seat["etag"]}).content == first.content
    assert opened.get(f"/seats/{seat['id']}/receipt", token=seat["token"]) == first.json()
    assert len(opened.events("ballot.cast")) == 2


def test_a_stale_tab_cannot_overwrite_a_newer_ballot(opened, seat):
    newer = opened.cast(seat, headers={"If-Match": seat["etag"]})
    assert opened.cast(seat, expect=412, headers={"If-Match": seat["etag"]}).json()["code"] == (
        "stale_ballot"
    )
    assert opened.seat_of(email(0))["etag"] == newer.headers["etag"]
    opened.cast(seat, headers={"If-Match": f"W/{newer.headers['etag']}"})


def test_an_unsent_ballot_is_kept_for_its_writer_and_never_counts(opened):
    seat = opened.seat_of(email(0))
    whole, before = opened.ballot_for(seat), opened.checkpoint()
    part = {"ranking": whole["ranking"][:1], "predictions": {}, "comments": {}}

    def save(draft, **options):
        return opened.call("PUT", "/seats/1/draft", draft, token=seat["token"], **options)

    save(part, expect=200)
    assert opened.seat_of(email(0))["draft"] == part
    assert opened.checkpoint() == before
    opened.call("DELETE", "/seats/1/draft", token=seat["token"], expect=204)
    assert opened.seat_of(email(0))["draft"] is None

    save(whole, expect=200)
    assert opened.get("/progress")["delivered"] == 0
    receipt = opened.cast(seat, whole).json()["receipt"]
    assert opened.seat_of(email(0))["draft"] is None
    save(part, headers={"If-Match": seat["etag"]}, expect=412)
    save(whole | {"ranking": whole["ranking"][::-1]}, expect=200)
    opened.close(force=True)
    assert opened.verify(receipt)[0].endswith("counted as sent.")


def test_progress_shows_who_has_delivered(opened):
    opened.cast_all(but=[email(3), email(4)])
    progress = opened.get("/progress")
    assert (progress["seats"], progress["delivered"], progress["missing"]) == (12, 10, 2)
    missing = opened.all("/progress", limit=1, status="missing")
    assert [row["reviewer"] for row in missing] == [email(3), email(4)]


def test_concurrent_ballots_are_accepted_or_refused_independently(server, opened):
    seats = opened.seats()
    ballots = [opened.ballot_for(seat) for seat in seats]
    for ballot in ballots[::2]:
        del ballot["ranking"][0]
    requests = [held_ballot(opened, *pair) for pair in zip(seats * 2, ballots * 2, strict=True)]
    # A valid ballot has to go first, since a refused one writes no event and so is not held up.
    leader, *answers = send_as_one_batch(server, requests.pop(1), requests)
    answers.insert(1, leader)
    assert [answer.status_code for answer in answers] == [422, 200] * 12
    assert [a.content for a in answers[1:12:2]] == [a.content for a in answers[13::2]]
    assert len(opened.events("ballot.cast")) == 6


def test_a_ballot_whose_connection_breaks_is_not_cast_and_is_no_server_error(server, opened, seat):
    def statuses_in_the_log():
        *whole_lines, _ = server.log.read_text().split("\n")
        ours = (json.loads(line) for line in whole_lines if opened.id in line)
        return [line["status"] for line in ours if line["route"].endswith("/ballot")]

    request = held_ballot(opened, seat)
    request.connection.send(request.body[:-1])
    request.connection.close()
    assert eventually(statuses_in_the_log) == [422]
    assert opened.events("ballot.cast") == []


def test_a_ballot_that_races_the_close_is_counted_or_refused(client):
    round_ = Round(client).with_submissions(16).open()
    seats = round_.seats()

    def keep_casting(seat):
        last = None
        for _ in range(2000):
            answer = round_.cast(seat, expect=None)
            if answer.status_code != 200:
                assert answer.json()["code"] == "wrong_state"
                return last
            last = answer.json()["receipt"]
        pytest.fail("the round never closed")

    with ThreadPoolExecutor(20) as threads:
        casting = [threads.submit(keep_casting, seat) for seat in seats]
        eventually(lambda: round_.get("/progress")["missing"] == 0)
        results = list(threads.map(lambda _: round_.close(), range(4)))

    assert all(result == results[0] for result in results)
    assert len(round_.events("round.closed")) == 1
    fates = round_.verify(*(future.result() for future in casting))
    assert all(fate.endswith("counted as sent.") for fate in fates)


def test_a_ballot_is_taken_back_as_read_even_after_its_pool_has_shrunk(client):
    round_ = Round(client, ballot="approval", slack=0.4).with_submissions().open()
    seat = round_.seat_of(email(0))
    ballot = round_.ballot_for(seat)
    receipt = round_.cast(seat, ballot).json()
    [other] = ballot["predictions"].keys() - set(ballot["approvals"])
    shrunk = round_.post("/seats/1/recusals", {"submission": other}, token=seat["token"])
    assert (len(shrunk["ballot"]["approvals"]), shrunk["max_approvals"]) == (2, 1)

    assert round_.cast(seat, round_.get("/seats/1/ballot", token=seat["token"])).json() == receipt
    round_.cast(seat, shrunk["ballot"] | {"comments": {ballot["approvals"][0]: "New"}}, expect=422)


def test_each_seat_sees_its_pool_in_its_own_stable_order(client):
    def orders_in_a_new_round():
        round_ = Round(client, reviews_per_submission=11).with_submissions()
        by_id = [
            {"seat": j + 1, "submission": f"s{i}"} for j in range(12) for i in range(12) if i != j
        ]
        round_.call("PUT", "/assignments", by_id, expect=200)
        round_.post("/open")
        return round_, [[entry["id"] for entry in seat["pool"]] for seat in round_.seats()]

    (round_, orders), (_, others) = orders_in_a_new_round(), orders_in_a_new_round()
    shared = {tuple(id_ for id_ in order if id_ not in ("s0", "s1")) for order in orders[:2]}
    assert len(shared) == 2
    assert len({order[0] for order in orders}) > 2
    assert orders != others

    round_.post("/submissions/s5/withdraw")
    now = [[entry["id"] for entry in seat["pool"]] for seat in round_.seats()]
    assert now == [[id_ for id_ in order if id_ != "s5"] for order in orders]
