"""What the service does when its database is away or busy, and when it is told to stop."""

import json
from concurrent.futures import ThreadPoolExecutor
from http.client import HTTPConnection

import pytest

from tests.support.held_requests import HeldRequest, held_ballot, send_bodies
from tests.support.locks import locked_table
from tests.support.rounds import Round, email
from tests.support.servers import ADMIN_TOKEN, HANG_SECONDS, Server, eventually, new_database


@pytest.fixture(scope="module")
def small_server(external, tmp_path_factory):
    log = tmp_path_factory.mktemp("outages") / "log"
    with new_database(external.url) as url, Server(log, database_url=url, pool_size=2) as server:
        yield server


def assert_unavailable(answer):
    assert (answer.status_code, answer.json()["code"]) == (503, "unavailable")
    assert int(answer.headers["retry-after"]) > 0


def test_with_the_database_away_requests_get_503_and_then_resume(small_server, external):
    round_ = Round(small_server.client).with_submissions().open()
    seat = round_.seat_of(email(0))
    external.stop()
    try:
        assert_unavailable(round_.cast(seat, expect=None))
        assert_unavailable(small_server.client.call("GET", "/readyz"))
        small_server.client.call("GET", "/healthz", expect=200)
    finally:
        external.start()
    round_.cast(seat)


def test_with_every_connection_busy_requests_get_503_and_then_resume(small_server):
    rounds = [Round(small_server.client) for _ in range(3)]
    with ThreadPoolExecutor() as threads:
        with locked_table(small_server.database_url) as wait_until_blocked:
            held = [threads.submit(round_.token, "auditor") for round_ in rounds[:2]]
            wait_until_blocked(2)
            assert_unavailable(rounds[2].call("GET", ""))
        assert all(future.result() for future in held)
    rounds[2].get()


def test_a_database_that_hangs_gets_503_too(small_server):
    round_ = Round(small_server.client)
    with locked_table(small_server.database_url, "tokens", "ACCESS EXCLUSIVE"):
        assert_unavailable(round_.call("GET", ""))
    round_.get()


def test_one_stuck_round_leaves_connections_for_the_others(small_server):
    busy, other = Round(small_server.client).with_submissions().open(), Round(small_server.client)
    waiting = [held_ballot(busy, seat) for seat in busy.seats()]
    waiting += [
        HeldRequest(busy, "POST", "/tokens", {"role": "auditor"}, ADMIN_TOKEN) for _ in range(10)
    ]
    with locked_table(small_server.database_url) as wait_until_blocked:
        send_bodies(small_server, waiting)
        wait_until_blocked()
        assert all(other.get() for _ in range(20))
    assert [request.answer().status_code for request in waiting] == [200] * 12 + [201] * 10


def test_reviewers_who_come_together_share_one_replay_and_one_connection(small_server):
    round_, other = Round(small_server.client).with_submissions().open(), Round(small_server.client)
    round_.post("/submissions/s0/withdraw")
    round_.close(force=True)
    address, tokens = small_server.client.base_url, round_.tokens.values()
    asking = [HTTPConnection(address.host, address.port, timeout=HANG_SECONDS) for _ in tokens]
    with locked_table(small_server.database_url, "records", "ACCESS EXCLUSIVE") as wait_until_stuck:
        for connection, token in zip(asking, tokens, strict=True):
            headers = {"Authorization": f"Bearer {token}"}
            connection.request("GET", f"{round_.path}/interventions", headers=headers)
        wait_until_stuck()
        assert all(other.get() for _ in range(20))
    answers = [json.load(connection.getresponse()) for connection in asking]
    assert sum(bool(answer["mine"]) for answer in answers) == 1 + 3  # Its author and its reviewers.


def test_a_server_told_to_stop_finishes_its_running_requests(database, tmp_path):
    with Server(tmp_path / "log", database_url=database) as server, ThreadPoolExecutor() as threads:
        round_ = Round(server.client).with_submissions().open()
        with locked_table(database) as wait_until_blocked:
            closing = threads.submit(round_.close, force=True)
            wait_until_blocked()
            server.process.terminate()
            eventually(lambda: "Shutting down" in server.log.read_text())
        assert closing.result()["secret"]
        assert server.process.wait(HANG_SECONDS) == 0
