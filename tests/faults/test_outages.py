"""The database away, every connection busy, and the order to stop."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.support.rounds import Round, email
from tests.support.servers import Server, eventually, new_database
from tests.support.stalls import locked


@pytest.fixture(scope="module")
def small(external, tmp_path_factory):
    log = tmp_path_factory.mktemp("outages") / "log"
    with new_database(external.url) as url, Server(log, database_url=url, pool_size=2) as server:
        yield server


def assert_unavailable(answer):
    assert (answer.status_code, answer.json()["code"]) == (503, "unavailable")
    assert int(answer.headers["retry-after"]) > 0


def test_with_the_database_away_requests_get_503_and_then_resume(small, external):
    round_ = Round(small.client).with_submissions().open()
    seat = round_.seat_of(email(0))
    external.stop()
    try:
        assert_unavailable(round_.cast(seat, expect=None))
        assert_unavailable(small.client.call("GET", "/readyz"))
        small.client.call("GET", "/healthz", expect=200)
    finally:
        external.start()
    round_.cast(seat)


def test_with_every_connection_busy_requests_get_503_and_then_resume(small):
    rounds = [Round(small.client) for _ in range(3)]
    with ThreadPoolExecutor() as threads:
        with locked(small.database_url) as stuck:
            held = [threads.submit(round_.token, "auditor") for round_ in rounds[:2]]
            stuck(2)
            assert_unavailable(rounds[2].call("GET", ""))
        assert all(future.result() for future in held)
    rounds[2].get()


def test_a_database_that_hangs_gets_503_too(small):
    round_ = Round(small.client)
    with locked(small.database_url, "tokens", "ACCESS EXCLUSIVE"):
        assert_unavailable(round_.call("GET", ""))
    round_.get()


def test_one_stuck_round_leaves_connections_for_the_others(small):
    busy, other = Round(small.client).with_submissions().open(), Round(small.client)
    seats = busy.seats()
    with ThreadPoolExecutor(24) as threads:
        with locked(small.database_url) as stuck:
            waiting = [threads.submit(busy.cast, seat) for seat in seats]
            waiting += [threads.submit(busy.token, "auditor") for _ in range(10)]
            stuck()
            assert all(other.get() for _ in range(20))
        assert all(future.result() for future in waiting)


def test_told_to_stop_it_finishes_what_it_has_begun(database, tmp_path):
    with Server(tmp_path / "log", database_url=database) as server, ThreadPoolExecutor() as threads:
        round_ = Round(server.client).with_submissions().open()
        with locked(database) as stuck:
            closing = threads.submit(round_.close, force=True)
            stuck()
            server.process.terminate()
            eventually(lambda: "Shutting down" in server.log.read_text())
        assert closing.result()["secret"]
        assert server.process.wait(60) == 0
