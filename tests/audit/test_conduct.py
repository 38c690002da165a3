"""Logs that an operator signed again: they fail in version 2, and bring a warning in version 1."""

import pytest

from app.audit import merkle, row_tree
from app.audit.canonical import canonical, digest
from app.audit.errors import Mismatch
from tests.audit.forgery import recompute_checksums, sign_again, signer_of
from tests.audit.test_tampering_version_2 import event, run_again
from tests.support.rounds import Round, check, email


@pytest.fixture(scope="module", params=[1, 2], ids=["version 1", "version 2"])
def played(client, request):
    settings = {"instructions": "Be fair."} if request.param == 2 else {}
    round_ = Round(client, ballot="approval", **settings).with_submissions().open()
    spare = round_.post("/tokens", {"role": "reviewer", "email": email(0)})
    round_.call("DELETE", f"/tokens/{spare['id']}", expect=204)
    round_.cast_all()
    round_.close()
    return round_


def assert_caught(bundle, message):
    if bundle["version"] == 1:
        assert any(message in warning for warning in check(bundle).warnings)
    else:
        with pytest.raises(Mismatch, match=message):
            check(bundle)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"actor": "reviewer:99"}, "was never issued"),
        ({"actor": "admin"}, "was never issued"),
        ({"actor": "reviewer:1"}, "had been revoked"),
        ({"actor": "reviewer:5"}, "is another person's"),
        ({"time": "2020-01-01T00:00:00.000000Z"}, "time runs backwards"),
    ],
)
def test_a_forged_ballot_event(server, played, change, message):
    bundle = played.bundle()
    assert check(bundle).warnings == []
    event(bundle, "ballot.cast").update(change)
    assert_caught(sign_again(signer_of(server), bundle), message)


def test_a_ballot_by_a_token_that_had_expired(server, played):
    bundle = played.bundle()
    ended = event(bundle, "token.revoked")
    ended.update(type="token.expiry_set", expires_at=ended["time"])
    event(bundle, "ballot.cast")["actor"] = f"reviewer:{ended['token']}"
    assert_caught(sign_again(signer_of(server), bundle), "had expired")


def test_more_approvals_than_any_cap_allows(server, played):
    bundle = played.bundle("public")
    bundle["inputs"][0]["approvals"] = 3
    run_again(bundle)
    frozen, closed = event(bundle, "round.frozen"), event(bundle, "round.closed")
    frozen["inputs"] = digest({name: bundle[name] for name in ("withdrawn", "clusters", "inputs")})
    closed["outcome"] = digest({name: bundle[name] for name in ("boards", "tickets")})
    if "rows" in frozen:
        rows = list(map(canonical, bundle["inputs"]))
        frozen["rows"] = row_tree.levels_of(bytes.fromhex(bundle["secret"]), rows)[-1][0].hex()
    assert_caught(sign_public_again(server, bundle), "has 3 approvals")


def sign_public_again(server, bundle):
    for shown in bundle["events"]:
        bundle["leaves"][shown["index"]] = merkle.leaf_hash(canonical(shown)).hex()
    leaves = list(map(bytes.fromhex, bundle["leaves"]))
    [root] = merkle.levels_of(leaves)[-1]
    bundle["checkpoint"] = signer_of(server).checkpoint(bundle["round"], len(leaves), root)
    return recompute_checksums(bundle)


@pytest.mark.parametrize(
    "change", [{"type": "unknown"}, {"items": -1}, {"events": 0}, {"type": "draw.postponed"}]
)
def test_impossible_counts_in_a_public_bundle(server, client, change):
    round_ = Round(client, release="manual").with_submissions().open()
    round_.post("/submissions/s1/withdraw")
    round_.close(force=True)
    bundle = round_.bundle("public")
    event(bundle, "round.closed")["interventions"][0].update(change)
    with pytest.raises(Mismatch, match="can't be true"):
        check(sign_public_again(server, bundle))


def test_a_recusal_by_another_reviewers_token(server, client):
    round_ = Round(client, release="manual").with_submissions().open()
    seat = round_.seat_of(email(0))
    round_.post("/seats/1/recusals", {"submission": seat["pool"][0]["id"]}, token=seat["token"])
    round_.close(force=True)
    bundle = round_.bundle()
    event(bundle, "review.recused")["actor"] = "reviewer:5"
    assert_caught(sign_again(signer_of(server), bundle), "is another person's")


@pytest.mark.parametrize(
    ("kind", "field", "value", "message"),
    [
        ("round.frozen", "rows", "0" * 64, "a root over other rows"),
        ("round.frozen", "rows", None, "lacks what version 2 adds"),
        ("round.closed", "interventions", [], "miscounts"),
        ("round.closed", "interventions", None, "lacks what version 2 adds"),
    ],
)
def test_a_false_or_missing_addition(server, client, kind, field, value, message):
    round_ = Round(client, release="manual").with_submissions().open()
    round_.post("/submissions/s1/withdraw")
    round_.close(force=True)
    bundle = round_.bundle()
    event(bundle, kind)[field] = value
    if value is None:
        del event(bundle, kind)[field]
    with pytest.raises(Mismatch, match=message):
        check(sign_again(signer_of(server), bundle))


def test_an_honest_log_never_runs_backwards_even_if_the_clock_does(client, set_clock):
    round_ = Round(client, release="manual").with_submissions().open()
    set_clock("2001-01-01Z")
    round_.cast_all()
    round_.close()
    assert check(round_.bundle()).warnings == []


def test_a_token_follows_its_holder_through_two_aliases(draft):
    token = draft.token("reviewer", email(0))
    for stays, goes in ((1, 0), (2, 1)):
        draft.post("/aliases", {"email": email(stays), "alias": email(goes)})
    draft.open().cast(draft.all("/me/seats", token=token)[0] | {"token": token})
    draft.close(force=True)
    assert check(draft.bundle()).warnings == []
