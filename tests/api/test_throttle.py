"""The rate limits' arithmetic, on a clock that the tests move."""

from types import SimpleNamespace

import pytest

from app.api import throttle
from app.services.errors import RateLimited


@pytest.fixture
def clock(monkeypatch):
    clock = SimpleNamespace(now=0, monotonic=lambda: clock.now)
    monkeypatch.setattr(throttle, "time", clock)
    return clock


def allowed_at_once(count_request, client="192.0.2.1"):
    for allowed in range(1000):
        try:
            count_request(client)
        except RateLimited:
            return allowed
    pytest.fail("no request was refused")


@pytest.mark.parametrize(
    ("kind", "burst"),
    [("count_failed_sign_in", 40), ("count_download", 40), ("count_link_request", 600)],
)
def test_an_address_gets_a_burst_and_then_two_requests_a_second(clock, kind, burst):
    count_request = getattr(throttle.Throttle(reviewer_rate=50), kind)
    assert allowed_at_once(count_request) == burst
    assert allowed_at_once(count_request, "192.0.2.2") == burst
    clock.now += 3
    assert allowed_at_once(count_request) == 6
    clock.now += 3600
    assert allowed_at_once(count_request) == burst


def test_a_flood_of_addresses_makes_it_forget_the_one_seen_longest_ago(clock, monkeypatch):
    monkeypatch.setattr(throttle, "_MOST_BUCKETS", 2)
    download = throttle.Throttle(reviewer_rate=50).count_download
    clients = ["first", "second", "first", "third", "first", "second"]
    assert [allowed_at_once(download, client) for client in clients] == [40, 40, 0, 40, 0, 40]
