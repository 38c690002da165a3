"""Which roles may call each route, in a table that needs a row for every new route."""

import re

import pytest

from app.api.application import create_app
from app.api.routing import ROUND, Route
from tests.support.rounds import Round, email
from tests.support.servers import ADMIN_TOKEN

ADMIN = {"admin"}
ORGANIZER = ADMIN | {"organizer"}
AUDITOR = ORGANIZER | {"auditor"}
REVIEWER = {"reviewer"}
MEMBER = AUDITOR | REVIEWER | {"frontend"}
OF_ANOTHER_ROUND = {f"other {role}" for role in MEMBER}
ANYONE = None

TABLE = {
    "GET /healthz": ANYONE,
    "GET /readyz": ANYONE,
    "GET /metrics": ANYONE,
    "GET /v1/key": ANYONE,
    "GET /v1/published/{round}": ANYONE,
    "GET /v1/me": MEMBER | OF_ANOTHER_ROUND,
    "GET /v1/mail": ORGANIZER | {"other organizer"},
    "POST /v1/forecasts": ORGANIZER | {"other organizer"},
    "GET /v1/rounds": ADMIN,
    "POST /v1/rounds": ADMIN,
    "GET ~": MEMBER,
    "PATCH ~": ORGANIZER,
    "DELETE ~": ORGANIZER,
    "GET ~/preflight": ORGANIZER,
    "POST ~/open": ORGANIZER,
    "POST ~/submissions": ORGANIZER,
    "GET ~/submissions": ORGANIZER,
    "GET ~/submissions/{id}": ORGANIZER,
    "PUT ~/submissions/{id}": ORGANIZER,
    "DELETE ~/submissions/{id}": ORGANIZER,
    "POST ~/submissions/{id}/withdraw": ORGANIZER,
    "PUT ~/submissions/{id}/paper": ORGANIZER,
    "GET ~/submissions/{id}/paper": ORGANIZER | REVIEWER,
    "DELETE ~/submissions/{id}/paper": ORGANIZER,
    "POST ~/papers": ORGANIZER,
    "POST ~/papers/matches": ORGANIZER,
    "DELETE ~/papers": ORGANIZER,
    "GET ~/me/papers": REVIEWER,
    "GET /v1/calls/{round}": ANYONE,
    "GET ~/call": ORGANIZER,
    "POST ~/call/extensions": ORGANIZER,
    "DELETE ~/call/extensions/{email}": ORGANIZER,
    "GET ~/me/call": REVIEWER,
    "GET ~/me/submissions": REVIEWER,
    "POST ~/me/submissions": REVIEWER,
    "PUT ~/me/submissions/{id}": REVIEWER,
    "DELETE ~/me/submissions/{id}": REVIEWER,
    "PUT ~/me/submissions/{id}/paper": REVIEWER,
    "POST ~/reviewers": ORGANIZER,
    "GET ~/seats": ORGANIZER,
    "DELETE ~/seats/{seat}": ORGANIZER,
    "POST ~/conflicts": ORGANIZER,
    "GET ~/conflicts": ORGANIZER,
    "DELETE ~/conflicts": ORGANIZER,
    "POST ~/assignments": ORGANIZER,
    "PUT ~/assignments": ORGANIZER,
    "GET ~/assignments": ORGANIZER,
    "POST ~/tokens": ORGANIZER | {"frontend"},
    "POST ~/tokens/reviewers": ORGANIZER,
    "POST ~/links": ORGANIZER,
    "GET ~/tokens": ORGANIZER,
    "PATCH ~/tokens/{token}": ORGANIZER,
    "DELETE ~/tokens/{token}": ORGANIZER,
    "GET ~/me/seats": REVIEWER,
    "GET ~/me/result": REVIEWER,
    "PUT ~/seats/{seat}/ballot": REVIEWER,
    "GET ~/seats/{seat}/ballot": REVIEWER,
    "GET ~/seats/{seat}/receipt": REVIEWER,
    "GET ~/progress": ORGANIZER,
    "POST ~/close": ORGANIZER,
    "GET ~/result": AUDITOR,
    "GET ~/result/submissions": AUDITOR,
    "GET ~/result/reviews": AUDITOR,
    "GET ~/audit/events": AUDITOR,
    "GET ~/audit/bundle": AUDITOR,
    "GET ~/audit/checkpoint": MEMBER,
    "GET ~/audit/proofs/inclusion": MEMBER,
    "GET ~/audit/proofs/consistency": MEMBER,
    "POST ~/aliases": ORGANIZER,
    "GET ~/aliases": ORGANIZER,
    "POST ~/bids": ORGANIZER,
    "GET ~/bids": ORGANIZER,
    "POST ~/imports/{kind}": ORGANIZER,
    "GET ~/exports/{kind}": ORGANIZER,
    "PUT ~/seats/{seat}/draft": REVIEWER,
    "DELETE ~/seats/{seat}/draft": REVIEWER,
    "POST ~/seats/{seat}/recusals": REVIEWER,
    "POST ~/seats/{seat}/handover": ORGANIZER,
    "POST ~/seats/{seat}/extension": ORGANIZER,
    "POST ~/assignments/refill": ORGANIZER,
    "POST ~/acceptances": ORGANIZER,
    "GET ~/acceptances": AUDITOR,
    "DELETE ~/acceptances/{id}": ORGANIZER,
    "POST ~/erasures": ORGANIZER,
    "GET ~/clusters": ORGANIZER,
    "PUT ~/clusters": ORGANIZER,
    "GET ~/forecast": ORGANIZER,
    "GET ~/result/accuracy": ORGANIZER,
    "GET ~/result/heats": AUDITOR,
    "GET ~/result/agreements": ORGANIZER,
    "POST ~/publish": ORGANIZER,
    "PATCH ~/submissions/{id}": ORGANIZER,
    "POST ~/submissions/{id}/reinstate": ORGANIZER,
    "GET ~/people": ORGANIZER,
    "GET ~/people/{email}": ORGANIZER,
    "GET ~/assignments/summary": ORGANIZER,
    "PATCH ~/people/{email}": ORGANIZER,
    "GET ~/me/bids": REVIEWER,
    "PUT ~/me/bids": REVIEWER,
    "GET ~/me/topics": REVIEWER,
    "PUT ~/me/topics": REVIEWER,
    "GET ~/comments": ORGANIZER,
    "PATCH ~/comments/{seat}/{id}": ORGANIZER,
    "POST ~/release": ORGANIZER,
    "POST ~/mailings": ORGANIZER,
    "GET ~/mailings": ORGANIZER,
    "POST ~/mailings/preview": ORGANIZER,
    "GET ~/mailings/failures": ORGANIZER,
    "POST ~/mailings/retry": ORGANIZER,
    "POST ~/sign-in": ANYONE,
    "GET ~/interventions": MEMBER,
    "GET ~/me/proof": REVIEWER,
}

ROUTES = [
    f"{method} {route.path_format.replace(ROUND, '~')}"
    for route in create_app().routes
    if isinstance(route, Route)
    for method in route.methods
]


def test_the_table_has_a_row_for_each_route():
    assert sorted(ROUTES) == sorted(TABLE)
    others = {route.path for route in create_app().routes if not isinstance(route, Route)}
    assert others == {"/docs", "/docs/oauth2-redirect", "/openapi.json", "/static-offline-docs"} | {
        "/",
        "/console",
        "/review",
        "/submit",
        "/report",
        "/assets",
    }


@pytest.fixture(scope="module")
def round_and_tokens(client):
    round_, other = (Round(client).with_submissions().open() for _ in range(2))
    round_.close(force=True)  # So that the calls that get through can change nothing.
    revoked = round_.post("/tokens", {"role": "organizer"})
    round_.call("DELETE", f"/tokens/{revoked['id']}", expect=204)
    tokens = {"admin": ADMIN_TOKEN, "none": None, "made up": "pbts_x", "revoked": revoked["token"]}
    for role in MEMBER - ADMIN:
        address = email(0) if role == "reviewer" else None
        tokens |= {role: round_.token(role, address), f"other {role}": other.token(role, address)}
    return round_, tokens


@pytest.mark.parametrize("route", ROUTES)
def test_a_route_admits_only_the_roles_in_its_row(client, round_and_tokens, route):
    round_, tokens = round_and_tokens
    method, path = route.replace("~", ROUND).split()
    path = re.sub(r"{(?!round)(?!seat)\w+}", "999", path).format(round=round_.id, seat=1)

    def expected(who):
        if TABLE[route] is ANYONE or who in TABLE[route]:
            return "admitted"
        return 401 if who in ("none", "made up", "revoked") else 403

    statuses = {who: client.call(method, path, token=t).status_code for who, t in tokens.items()}
    assert max(statuses.values()) < 500
    assert {who: code if code in (401, 403) else "admitted" for who, code in statuses.items()} == {
        who: expected(who) for who in tokens
    }
