"""A second verifier, written from docs/format.md alone, to show that the page is enough.

It must import nothing from `app`, and changes only when the page does.
"""

import zlib
from datetime import UTC, datetime, timedelta
from functools import partial

import rfc8785
from cryptography.exceptions import InvalidSignature
from py_arkworks_bls12381 import GT, G1Point, G2Point

from tests.audit.second_conduct import check_conduct
from tests.audit.second_derivation import derive
from tests.audit.second_interventions import count_interventions, stated_interventions
from tests.audit.second_log import STARTS, check_log, check_terms, check_times
from tests.audit.second_proof import check_proof
from tests.audit.second_receipts import check_receipt, labels_of
from tests.audit.second_records import assert_exact_fields, digest, pick, root_at, sha256
from tests.audit.second_replay import ROSTER, Replay
from tests.audit.second_rows import root_of_rows

QUICKNET_GENESIS = datetime.fromtimestamp(1692803367, UTC)
QUICKNET_TAG = b"BLS_SIG_BLS12381G1_XMD:SHA-256_SSWU_RO_NUL_"
QUICKNET_KEY = bytes.fromhex(
    "83cf0f2896adee7eb8b5f01fcad3912212c437e0073e911fb90022d3e760183c8c4b450b6a0a6c3ac6a5776a2d106451"
    "0d1fec758c921cc22b0e17e63aaf4bcb5ed66304de9cf809bd274ca73bab4af5a6e9c76a4bc09e76eae8991ef5ece45a"
)

COMMON = "format version kind round key checkpoint secret events boards tickets checksums"
INPUTS = "withdrawn clusters inputs"
BUNDLES = {
    ("auditor", 1): f"{COMMON} {ROSTER} ballots result",
    ("auditor", 2): f"{COMMON} {ROSTER} ballots result heats places",
    ("public", 1): f"{COMMON} {INPUTS} leaves labels",
    ("public", 2): f"{COMMON} {INPUTS} leaves labels heats",
}
OUTCOMES = {1: "boards tickets", 2: "boards tickets heats"}


def random_value(source, draw_at, beacon, announced):
    given = [field is not None for field in (draw_at, beacon, announced)]
    assert given == [source != "commit_reveal", source == "drand", source == "announced"], "source"
    if source != "drand":
        return {"commit_reveal": "", "announced": announced}[source].encode()
    due = -((QUICKNET_GENESIS - datetime.fromisoformat(draw_at)) // timedelta(seconds=3)) + 1
    assert beacon["round"] == due, "the beacon's round"
    signature = bytes.fromhex(beacon["signature"])
    message = G1Point.hash_to_curve(sha256(due.to_bytes(8, "big")), QUICKNET_TAG)
    signed = GT.pairing(G1Point.from_compressed_bytes(signature), G2Point())
    assert signed == GT.pairing(message, G2Point.from_compressed_bytes(QUICKNET_KEY)), "beacon"
    return sha256(signature)


def adopt_choices(boards, stated):
    """Take `chosen` from a public bundle, which has no sides. Return the boards that it changed."""
    unconfirmed = []
    for s, (ours, theirs) in enumerate(zip(boards, stated, strict=True)):
        if ours["chosen"] != theirs["chosen"]:
            assert ours["seats"], "chosen with no review"
            ours["chosen"] = not ours["chosen"]
            unconfirmed.append(s)
    return unconfirmed


def check_flags(rows, terms):
    for row in rows:
        assert row["delivered"] or not row["reviewed"], "reviews with no ballot"
        assert row["version"] > 0 or not row["delivered"], "delivered at version 0"
        assert terms["lottery"] == "contest" or not row["entrant"], "an entrant with no contest"


def check_bundle(bundle, receipts):
    leaves, log = check_log(bundle)
    opened, frozen, closed = (event for _, event in log if event["type"] in STARTS)
    terms, secret = opened["terms"], bytes.fromhex(bundle["secret"])
    derivation = check_terms(opened)
    layout = min(derivation, 2)  # Derivation 3 has the fields of derivation 2.
    assert_exact_fields(bundle, BUNDLES[bundle["kind"], layout])
    assert (len(secret), sha256(secret).hex()) == (32, opened["commitment"]), "secret"
    value = random_value(terms["source"], frozen["draw_at"], closed["beacon"], closed["announced"])
    check_times(log, terms)

    replay = Replay(bundle, terms, log) if bundle["kind"] == "auditor" else None
    inputs = replay.inputs(layout) if replay else pick(bundle, INPUTS)
    assert digest(inputs) == frozen["inputs"], "inputs"
    if "rows" in frozen:
        assert root_of_rows(inputs["inputs"], secret) == frozen["rows"], "rows"
    if layout == 2:
        check_flags(inputs["inputs"], terms)
    assert (digest(labels_of(bundle)), frozen["opening"]) == (opened["labels"], opened["index"]), (
        "labels"
    )
    stated = stated_interventions(closed, bundle["events"])
    interventions = count_interventions(log) if replay else stated
    assert stated in (interventions, None), "interventions"
    warnings = check_conduct(bundle, terms, closed)

    seed = sha256(f"peerbts/seed/{derivation}\n{bundle['round']}\n".encode() + secret + value)
    outcome = derive(terms, inputs, seed, replay.sides() if replay else [()] * terms["submissions"])
    if replay:
        outcome["result"] = replay.result(outcome)
        outcome["acceptances"] = replay.acceptances(outcome)
    elif outcome.pop("places"):
        outcome["unconfirmed"] = adopt_choices(outcome["boards"], bundle["boards"])
    assert digest(pick(outcome, OUTCOMES[layout])) == closed["outcome"], "outcome"
    for name, computed in outcome.items():
        assert name not in bundle or digest(computed) == digest(bundle[name]), name

    assert bundle["checksums"] == {
        name: "".join(f"{zlib.crc32(rfc8785.dumps(row)):08x}" for row in rows)
        for name, rows in bundle.items()
        if isinstance(rows, list)
    }, "checksums"
    rows, roots = dict(enumerate(inputs["inputs"])), partial(root_at, leaves)
    fates = [check_receipt(receipt, bundle, roots, rows, opened) for receipt in receipts]
    return outcome | {
        "rows": rows,
        "fates": fates,
        "warnings": warnings,
        "interventions": interventions,
    }


FORMATS = {"peerbts-bundle": check_bundle, "peerbts-proof": check_proof}


def verify(file, receipts=(), latest=False):
    """Check a bundle or a reviewer's proof, and raise AssertionError where it does not hold.

    Either gives its `rows` of the inputs by seat pseudonym, and the receipts' `fates`. A bundle
    adds `boards`, `tickets` and `heats` as computed here, `interventions` and `warnings`. An
    auditor's adds `places`, `result` and `acceptances`, and a public one under impartial Borda the
    `unconfirmed` boards. With `latest`, each receipt must be for a ballot that counted.
    """
    try:
        assert file["format"] in FORMATS, "format"
        found = FORMATS[file["format"]](file, receipts)
    except (InvalidSignature, LookupError, TypeError, ValueError) as error:
        raise AssertionError(repr(error)) from error
    assert not latest or "replaced" not in found["fates"], "not the latest ballot"
    return found
