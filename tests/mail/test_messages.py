"""Names, subjects and addresses reach a message's headers as they are, and as nothing else."""

from email import message_from_bytes, policy

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from app.mail.messages import Letter, envelope_for, one_line
from app.mail.refusals import Undeliverable
from app.mail.transports import name_to_greet_with

HEADERS = ["From", "To", "Subject", "Date", "Message-ID", "Auto-Submitted"]
PIECES = st.sampled_from(
    [*',"\\<>@:;() .é語\n', "=?", "b@example.org", "x" * 77, "é" * 77, "Silva"]
)


def unspaced(text):
    return "".join(text.split())


@settings(derandomize=True, max_examples=150)
@given(st.lists(PIECES, max_size=30).map("".join))
@example("Silva, Ana, Department of Computing, University of Somewhere, b@example.org, Portugal")
@example("x" * 150 + " " + "y" * 149)
def test_any_name_or_subject_stays_in_its_header(text):
    envelope = envelope_for(
        Letter(f"Re: {text}", "Body\n"), "R <r@example.org>", "a@example.org", text
    )
    message = message_from_bytes(envelope.content, policy=policy.default)
    assert (message.keys()[:6], message.get_content().strip()) == (HEADERS, "Body")
    [to] = message["To"].addresses
    assert (to.addr_spec, unspaced(to.display_name)) == ("a@example.org", unspaced(one_line(text)))
    assert message["Subject"] == one_line(f"Re: {text}")
    assert envelope.content.isascii()
    assert max(map(len, envelope.content.split(b"\r\n"))) < 200
    assert b"\n" not in envelope.content.replace(b"\r\n", b"")


@pytest.mark.parametrize(
    ("address", "mailed_at"),
    [
        ("a@straße.example", "a@xn--strae-oqa.example"),
        ("a@βόλος.example", "a@xn--nxasmm1c.example"),
        ("zoë@bücher.example", "zoë@xn--bcher-kva.example"),
        ("a@mail_1.example", "a@mail_1.example"),
    ],
)
def test_a_domain_is_spelt_by_idna_2008(address, mailed_at):
    envelope = envelope_for(Letter("S", "B"), "r@example.org", address, None)
    assert envelope.recipient == mailed_at
    assert f"\r\nTo: {mailed_at}\r\n".encode() in envelope.content


@pytest.mark.parametrize("address", ["a@b..example", "a@a\u200db.example", "~Ana_Silva1"])
def test_an_address_that_no_server_could_take_is_undeliverable(address):
    with pytest.raises(Undeliverable, match="Correct it"):
        envelope_for(Letter("S", "B"), "r@example.org", address, None)


@pytest.mark.parametrize(
    ("hosts", "name"),
    [
        (["Straße.example", "example.org"], "xn--strae-oqa.example"),
        (["192.0.2.1", "example.org"], "example.org"),
        (["::1", "localhost"], "[127.0.0.1]"),
    ],
)
def test_the_greeting_has_a_whole_domain_name_or_an_address(hosts, name):
    assert name_to_greet_with(*hosts) == name
