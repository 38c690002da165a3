"""A call is open to the world: what a stranger can learn, leave behind, or use up."""

import random
import re
from io import BytesIO

import pikepdf

from app.schemas import limits
from tests.api.access.test_roles import ANYONE, TABLE
from tests.support.calls import ANA, BEN, CAI, Call, work
from tests.support.held_requests import HeldRequest
from tests.support.mail import all_sent, drained, text_of
from tests.support.papers import pdf, stored_files
from tests.support.rounds import Round, email
from tests.support.servers import eventually

EVE = "eve@example.org"


def traces_of(server, call, address):
    """Name the tables that hold the address."""
    tables = server.sql("SELECT tablename FROM pg_tables WHERE schemaname = 'public'")
    query = "SELECT FROM {} AS row WHERE row::text LIKE $1 AND row::text LIKE $2"
    patterns = f"%{call.id}%", f"%{address}%"
    return {name for (name,) in tables if server.sql(query.format(name), *patterns)}


def test_asking_for_a_link_makes_no_person_and_no_event_and_is_forgotten(
    mail_server, call, set_clock
):
    set_clock("2099-01-01Z")
    before = call.checkpoint()
    call.room.answers_to_recipients[BEN] = ["550 5.1.1 No such user"]
    eve = call.sign_in(EVE)
    call.ask(BEN)
    drained(mail_server)
    assert (eve.submissions(), eve.get()["name"]) == ([], "Workshop")
    assert (call.checkpoint(), call.people()) == (before, {})
    assert call.all("/tokens") == call.all("/mailings/failures") == []
    assert "eve" not in text_of(call.room.to(EVE)[0]).replace(eve.token, "").split()
    assert [traces_of(mail_server, call, one) for one in (EVE, BEN)] == [
        {"guest_links"},
        {"outbox"},
    ]

    set_clock("2099-01-03Z")
    eve.call("GET", "/me/submissions", expect=401)
    eventually(lambda: not traces_of(mail_server, call, EVE) | traces_of(mail_server, call, BEN))
    assert mail_server.sql("SELECT FROM link_requests WHERE round_id = $1", call.id) == []


def test_a_link_that_was_used_to_submit_lasts(call, set_clock):
    set_clock("2099-01-01Z")
    used, opened, unused = (call.sign_in(ANA) for _ in range(3))
    used.submit()
    assert len(opened.submissions()) == 1
    set_clock("2099-02-01Z")
    answers = [link.call("GET", "/me/submissions") for link in (used, opened, unused)]
    assert [answer.status_code for answer in answers] == [200, 200, 401]


def test_asking_for_a_submitters_link_looks_like_asking_for_anybodys(mail_server, call):
    call.sign_in(ANA).submit(authors=[{"email": ANA, "name": "Ana Silva"}])
    drained(mail_server)
    before = call.checkpoint()
    answers = {
        address: [(one.status_code, one.text) for one in map(call.ask, [address] * 7, ["::1"] * 7)]
        for address in (ANA, BEN)
    }
    drained(mail_server)
    assert answers[ANA] == answers[BEN]
    assert [status for status, _ in answers[ANA]] == [202] * 5 + [429] * 2
    assert call.checkpoint() == before
    assert call.ask("~Ana_Silva1").status_code == 422


def test_no_route_shows_a_guest_or_a_rival_anything_of_a_submission(mail_server, client, room):
    call = Call(client, room, bidding_until="2099-04-01Z")
    ana = call.sign_in(ANA)
    secret = ana.submit("Secret")
    ana.upload(secret, pdf(1))
    guest, rival = call.sign_in(EVE), call.sign_in(BEN)
    rival.submit()
    drained(mail_server)
    routes = [route.split() for route, roles in TABLE.items() if roles is not ANYONE]

    def seen_by(stranger, id_):
        return [
            stranger.call(method, re.sub(r"{\w+}", "1", path[1:].replace("{id}", id_)), work())
            for method, path in routes
            if path.startswith("~") and (method, path) != ("POST", "~/me/submissions")
        ]

    for stranger in (guest, rival):
        real, unknown = seen_by(stranger, secret["id"]), seen_by(stranger, "bbb222")
        assert [one.text for one in real] == [one.text for one in unknown]
        assert not [one for one in real if re.search(f"Secret|{ANA}|{secret['id']}", one.text)]
        assert max(one.status_code for one in real) < 500
        stranger.refused("GET", "/audit/checkpoint", code="forbidden")
        stranger.refused("GET", "/audit/proofs/inclusion?index=0", code="forbidden")

    call.with_submissions().open().close(force=True)
    guest.refused("GET", "/audit/checkpoint", code="forbidden")
    rival.call("GET", "/audit/checkpoint", expect=200)
    after = seen_by(guest, secret["id"])
    assert max(one.status_code for one in after) < 500
    assert not [one for one in after if re.search(f"Secret|{ANA}|{secret['id']}", one.text)]


def test_ids_and_cursors_do_not_count_the_others(call):
    ana = call.with_submissions().sign_in(ANA)
    ids = [ana.submit(f"Work {n}")["id"] for n in range(12)]
    assert all(re.fullmatch(r"[a-z]{3}\d{3}", id_) for id_ in ids)
    assert ids != sorted(ids)
    assert ana.get("/me/submissions", params={"limit": 2})["next"] == "2"
    assert [one["id"] for one in ana.all("/me/submissions", limit=5)] == ids


def test_naming_somebody_shows_nothing_of_them_and_takes_nothing_from_them(call):
    call.sign_in(ANA).submit(authors=[{"email": ANA, "name": "Ana Silva"}])
    call.post("/aliases", {"email": ANA, "alias": "silva@example.net"})
    typing, eve = call.sign_in(BEN), call.sign_in(EVE)
    sent = eve.submit("Probe", "silva@example.net", BEN, reviewer="silva@example.net")
    assert eve.upload(sent, pdf(1, f"Ana Silva, {ANA}"))["warnings"] == []
    assert ANA not in str(eve.submissions())
    call.room.wait_for(ANA, "You were named")

    assert len(typing.submissions()) == 1
    slandered = [{"email": address, "name": "A Fraud"} for address in (ANA, CAI)]
    eve.edit(eve.submissions()[0], authors=slandered, reviewer=None)
    assert [call.people()[address] for address in (ANA, CAI)] == ["Ana Silva", None]
    typing.submit()


def test_past_twenty_a_day_an_address_gets_no_more_and_nobody_is_told(mail_server, call):
    answers = {call.ask(ANA, f"192.0.2.{n}").text for n in range(25)}
    drained(mail_server)
    assert (len(answers), len(call.room.to(ANA))) == (1, limits.LINKS_A_DAY_FOR_AN_ADDRESS)


def test_a_department_is_served_and_a_source_or_a_round_past_its_limit_is_refused(
    mail_server, call, set_clock
):
    def repeat_a_request(source, times):
        mail_server.sql(
            f"""INSERT INTO link_requests (round_id, address, source, created_at)
            SELECT round_id, '', {source}, created_at FROM generate_series(1, $2),
                (SELECT * FROM link_requests WHERE round_id = $1 LIMIT 1) AS one""",
            *(call.id, times),
        )

    set_clock("2099-01-01Z")
    assert {call.ask(email(n), f"2001:db8::{n}").status_code for n in range(100)} == {202}
    repeat_a_request("source", limits.LINKS_A_DAY_FROM_A_SOURCE - 100)
    refusal = call.ask(ANA, "2001:db8::ffff")
    assert ("Your network" in refusal.text, refusal.headers["Retry-After"]) == (True, "3600")
    assert call.ask(ANA, "2001:db8:0:1::1").status_code == 202

    repeat_a_request("''", limits.LINKS_A_DAY_IN_A_ROUND)
    assert "This call has had too many" in call.ask(BEN).text
    set_clock("2099-01-02Z")
    assert call.ask(BEN, "2001:db8::1").status_code == 202


def test_a_flood_of_requests_holds_up_only_itself(mail_server, client, call, room):
    other_call, reviewing = Call(client, room), Round(client, access="mail").with_submissions()
    ana = call.sign_in(ANA)
    reviewing.open().post("/mailings", {"kind": "invitation", "to": [email(0)]})
    reviewing.tokens = {email(0): call.follow(email(0), "Invitation").token}
    all_sent(reviewing)

    room.refusals["MAIL"] = "421 4.3.2 Not now"
    for n in range(80):
        call.ask(f"flood{n}@example.org")
    reviewing.post("/mailings", {"kind": "reminder"})
    reviewing.cast(reviewing.seat_of(email(0)))
    other_call.ask(BEN)
    ana.submit()
    room.envelopes.clear()
    room.refusals.clear()
    drained(mail_server)
    is_flood = [one.rcpt_tos[0].startswith("flood") for one in room.envelopes]
    assert (len(is_flood), sum(is_flood)) == (80 + 12 + 3, 80)
    assert all(is_flood[-58:])  # The first twenty are not yet a flood, and an outage is probed.


def test_one_persons_submissions_coauthors_and_changes_are_limited(mail_server, call):
    ana = call.sign_in(ANA)
    crowd = [f"many{n}@example.org" for n in range(limits.OWN_AUTHORS + 1)]
    ana.refused("POST", "/me/submissions", work("Crowd", *crowd), code="invalid")
    sent = [ana.submit(f"Work {n}") for n in range(limits.OWN_SUBMISSIONS)][-1]
    ana.call("DELETE", f"/me/submissions/{ana.submissions()[0]['id']}", expect=204)
    ana.refused("POST", "/me/submissions", work("One more"), code="too_large")

    path = f"/me/submissions/{sent['id']}"
    ana.upload(sent, pdf(2))
    almost = "UPDATE people SET coauthors_told = $2 WHERE round_id = $1"
    mail_server.sql(almost, call.id, limits.COAUTHORS_TOLD - 1)
    ana.edit(ana.edit(sent, authors=[{"email": BEN}]), authors=[])
    ana.refused("PUT", path, work("Again", BEN), code="too_large")

    mail_server.sql(
        """INSERT INTO outbox (round_id, kind, priority, person, created_at, state)
        SELECT $1, 'edited', 0, 1, now(), 'sent' FROM generate_series(4, $2)""",
        *(call.id, limits.CHANGES_A_DAY),
    )
    ana.refused("PUT", path, work("Again"), code="rate_limited")
    ana.refused("PUT", f"{path}/paper", content=pdf(1), code="rate_limited")
    ana.call("DELETE", path, expect=204)


def test_one_persons_uploads_at_once_are_limited(call):
    ana, ben = call.sign_in(ANA), call.sign_in(BEN)
    hers, his = ana.submit(), ben.submit()
    path = f"/me/submissions/{hers['id']}/paper"
    held = [
        HeldRequest(call, "PUT", path, pdf(1), ana.token) for _ in range(limits.UPLOADS_AT_ONCE)
    ]
    ana.upload(hers, pdf(2), expect=429)
    ben.upload(his, pdf(2))
    for request in held:
        request.connection.close()
    eventually(lambda: ana.call("PUT", path, content=pdf(2)).is_success)


def heavy_pdf(kilobytes):
    with pikepdf.open(BytesIO(pdf(kilobytes))) as document:
        noise = random.Random(kilobytes).randbytes(1024 * kilobytes)
        document.pages[0].contents_add(b"%" + noise.hex().encode() + b"\n")
        document.save(file := BytesIO())
    return file.getvalue()


def test_a_full_disk_refuses_authors_but_not_a_smaller_paper_or_the_chair(mail_server, call):
    ana = call.sign_in(ANA)  # This server gives a round 1 MiB.
    first, second = ana.submit("First"), ana.submit("Second")
    ana.upload(first, heavy_pdf(600))
    assert "used up" in ana.upload(second, heavy_pdf(601), expect=413)["detail"]
    assert stored_files(mail_server, call) == [1, 1]

    call.with_submissions(1).call(
        "PUT", "/submissions/s0/paper", content=heavy_pdf(602), expect=200
    )
    status = call.get("/call")
    assert status["disk_used"] > status["disk_limit"] == 2**20
    ana.upload(first, heavy_pdf(500))
    ana.upload(second, pdf(1), expect=413)
