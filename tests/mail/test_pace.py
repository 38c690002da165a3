"""How fast mail goes, against a simulated server and on a simulated clock."""

import pytest

from app.mail.pace import Pace


def send(messages, taken_a_second):
    """Send to a server that throttles, and return the seconds, refusals and spare tokens."""
    pace, seconds, allowance, refusals, spare = Pace(150), 0, taken_a_second, 0, 0

    def wait(duration):
        nonlocal seconds, allowance
        seconds += duration
        allowance = min(allowance + duration * taken_a_second, taken_a_second)

    while messages:
        started, size = seconds, min(pace.batch_size, messages)
        for sent in range(size):
            if allowance < 1:
                refusals, spare = refusals + 1, spare + size - sent
                wait(pace.note_outage())
                break
            allowance, messages = allowance - 1, messages - 1
            pace.note_taken()
            wait(1 / pace.rate)
        else:
            pace.note_batch(size, seconds - started)
    return seconds, refusals, spare


@pytest.mark.parametrize("limit", [1, 14, 50])
def test_it_stays_near_a_servers_limit_and_is_seldom_refused(limit):
    seconds, refusals, spare = send(1000, limit)
    assert seconds < 1.6 * 1000 / limit
    assert refusals < seconds / 3
    assert spare < 300


def test_it_keeps_to_the_operators_rate_where_the_server_has_no_limit():
    assert send(1500, 10_000) == (pytest.approx(10), 0, 0)


def test_pauses_grow_to_half_a_minute_and_start_afresh_once_mail_flows():
    pace = Pace(150)
    assert [pace.note_outage() for _ in range(7)] == [1, 2, 4, 8, 16, 30, 30]
    pace.note_taken()
    assert pace.note_outage() == 1
