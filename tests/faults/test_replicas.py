"""Two replicas, started at the same moment on an empty external database."""

import copy
from concurrent.futures import ThreadPoolExecutor
from itertools import cycle

import pytest

from tests.support.locks import holding_lock
from tests.support.rounds import Round
from tests.support.servers import Server, eventually, new_database, sql

TAKE_THE_TURN_TO_MIGRATE = "SELECT pg_advisory_xact_lock(hashtext('peerbts migrations'))"
ISOLATION_LEVELS = [
    pytest.param("read committed", marks=pytest.mark.long),
    "repeatable read",
    pytest.param("serializable", marks=pytest.mark.long),
]


@pytest.fixture(scope="module", params=ISOLATION_LEVELS)
def replicas(request, external, tmp_path_factory):
    log = tmp_path_factory.mktemp("replicas") / "log"
    with new_database(external.url) as database:
        name = database.rpartition("/")[2]
        sql(
            database, f"ALTER DATABASE {name} SET default_transaction_isolation = '{request.param}'"
        )
        with holding_lock(database, TAKE_THE_TURN_TO_MIGRATE) as wait_until_blocked:
            starting = [Server(log, database_url=database) for _ in range(2)]
            wait_until_blocked(2)
        with starting[0] as first, starting[1] as second:
            yield first, second


def round_via(replica, round_):
    view = copy.copy(round_)
    view.client = replica.client
    return view


def test_replicas_share_one_key_and_serve_one_round(replicas):
    first, second = (replica.client.call("GET", "/v1/key").json() for replica in replicas)
    assert first == second

    round_ = Round(replicas[0].client).with_submissions()
    views = [round_via(replica, round_) for replica in replicas]
    seats = views[1].open().seats()
    receipts = [view.cast(seat).json()["receipt"] for view, seat in zip(cycle(views), seats)]
    assert views[0].close() == views[1].get("/result")
    assert views[0].bundle() == views[1].bundle()
    views[1].verify(*receipts)


def test_many_closes_with_ballots_racing_them_give_one_result_and_one_log(replicas):
    round_ = Round(replicas[0].client).with_submissions().open()
    seats, receipts = round_.seats(), []
    views = [round_via(replica, round_) for replica in replicas]

    def keep_casting(view, seat):
        for _ in range(2000):
            if (answer := view.cast(seat, expect=None)).status_code != 200:
                return answer.json()["code"]
            receipts.append(answer.json()["receipt"])
        return "never closed"

    with ThreadPoolExecutor(32) as threads:
        casting = [threads.submit(keep_casting, view, seat) for view in views for seat in seats]
        eventually(lambda: len(receipts) > 100)
        results = list(threads.map(lambda view: view.close(force=True), views * 4))

    assert {future.result() for future in casting} == {"wrong_state"}
    assert results == results[:1] * 8
    events = round_.events()
    assert [event["index"] for event in events] == list(range(len(events)))
    acknowledged = sorted((receipt["event"] for receipt in receipts), key=lambda e: e["index"])
    assert acknowledged == round_.events("ballot.cast")
    round_.verify(*receipts)  # Each receipt's signed head lies on the one final log.
