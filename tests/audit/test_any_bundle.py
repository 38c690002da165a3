"""Whatever a bundle holds, verifying it ends in a verdict and never in a crash."""

import contextlib
import json
import operator

from hypothesis import given, settings
from hypothesis import strategies as st

from app.audit.errors import Mismatch, Unreadable
from app.audit.reading import read_bundle
from app.audit.verdict import verdict
from app.audit.verifier import Pins, verify
from tests.audit.forgery import edited, paths, sign_again, signer_of
from tests.support.mutations import VALUES, mutations
from tests.support.rounds import check

SEEDED = settings(derandomize=True, database=None, deadline=None, max_examples=300)
KINDS = st.sampled_from(["auditor", "public"])


def with_one_value_replaced(data, document):
    chance = data.draw(st.randoms(use_true_random=False))
    path, value = chance.choice([path for path, _ in paths(document) if path]), data.draw(VALUES)
    return edited(document, path, lambda holder, step: operator.setitem(holder, step, value))


@SEEDED
@given(st.data(), KINDS)
def test_damaged_bytes_never_verify(eventful, data, kind):
    bundle = eventful.bundles[kind]
    damaged = data.draw(mutations(json.dumps(bundle).encode()))
    with contextlib.suppress(Mismatch, Unreadable):
        verify(read_bundle(damaged), Pins())
        assert json.loads(damaged) == bundle


@SEEDED
@given(st.data(), KINDS)
def test_any_value_in_a_receipt(eventful, data, kind):
    receipt = with_one_value_replaced(data, eventful.replaced)
    with contextlib.suppress(Mismatch, Unreadable):
        check(eventful.bundles[kind], receipt)
        assert receipt == eventful.replaced


def test_any_value_that_the_operator_signs(server, eventful):
    signer, bundle = signer_of(server), eventful.bundles["auditor"]

    @settings(SEEDED, max_examples=600)
    @given(st.data())
    def attempt(data):
        forged = with_one_value_replaced(data, bundle)
        with contextlib.suppress(KeyError, TypeError):  # Too broken even to sign.
            forged = sign_again(signer, forged)
        with contextlib.suppress(Mismatch, Unreadable):
            assert verdict(check(forged)).proved
            assert forged["result"] == bundle["result"]

    attempt()
