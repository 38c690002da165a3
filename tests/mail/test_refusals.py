"""Whose fault a mail server's answer is."""

import pytest

from app.mail.refusals import Deferred, Outage, Undeliverable, refusal_of

US, THEM = "reviews@example.org", "ana@example.org"


def classified(answer, recipient=THEM):
    code, text = answer.split(" ", 1)
    refusal = refusal_of(int(code), text, US, recipient)
    return type(refusal), refusal.is_unexplained


@pytest.mark.parametrize(
    "answer",
    [
        "550 5.4.5 Daily user sending limit exceeded.",
        "550 5.7.0 Mail relay denied [192.0.2.1].",
        "450 4.2.1 Peak SMTP relay limit exceeded for customer.",
        "554 5.2.0 STOREDRV.Submission.Exception:SubmissionQuotaExceededException",
        "554 5.2.2 mailbox full; STOREDRV.Submission.Exception:QuotaExceededException",
        "554 5.2.252 SendAsDenied; you may not send as that",
        "550 5.1.8 Access denied, bad outbound sender",
        "432 4.3.2 Concurrent connections limit exceeded",
        "454 Throttling failure: Maximum sending rate exceeded.",
        "454 Throttling failure: Daily message quota exceeded",
        f"554 Message rejected: Email address is not verified. These failed the check: {US}",
        "554 Message rejected: Email address is not verified.",
        "550 The from address does not match a verified Sender Identity.",
        "451 Maximum credits exceeded",
        f"550 5.1.0 <{US}>: Sender address rejected: User unknown in local recipient table",
        f"553 5.7.1 <{US.upper()}>: not owned by this user",
        f"554 5.7.1 <{THEM}>: Relay access denied",
        "554 5.7.1 <unknown[192.0.2.1]>: Client host rejected: Access denied",
        "504 5.5.2 <host>: Helo command rejected: need fully-qualified hostname",
        "550 5.7.708 Service unavailable. Access denied, traffic not accepted from this IP.",
        "550 5.7.1 Invalid credentials for relay [192.0.2.1].",
        "554 Access denied: User is not authorized to perform ses:SendRawEmail",
        "554 Transaction failed: Configuration set <x> does not exist.",
        "530 5.7.0 Must issue a STARTTLS command first",
    ],
)
def test_an_answer_about_the_account_or_the_sender_is_an_outage(answer):
    assert issubclass(classified(answer)[0], Outage)


@pytest.mark.parametrize(
    ("answer", "kind"),
    [
        (f"550 5.1.1 <{THEM}>: Recipient address rejected: User unknown", Undeliverable),
        ("550 No such user. See https://example.org/sender-limits", Undeliverable),
        ("550 5.1.10 RESOLVER.ADR.RecipientNotFound", Undeliverable),
        ("550 5.1.1 Unknown. The sender should check the address", Undeliverable),
        ("550 5.4.1 Recipient address rejected: Access denied.", Undeliverable),
        (f"550 <{THEM}>: account is disabled", Undeliverable),
        (f"552 <{THEM}> user is over quota", Undeliverable),
        (f"450 4.2.0 <{THEM}>: Sender address rejected: Greylisted", Deferred),
        ("552 Mailbox quota exceeded", Undeliverable),
        ("552 Message size exceeds fixed limit", Undeliverable),
        ("452 4.2.2 The email account that you tried to reach is over quota.", Deferred),
        ("450 4.2.1 The user you are trying to contact is receiving mail too quickly.", Deferred),
        (f"450 4.2.0 <{THEM}>: Recipient address rejected: Greylisted", Deferred),
    ],
)
def test_an_answer_about_the_recipient_is_theirs_however_many_get_it(answer, kind):
    assert classified(answer) == (kind, False)


@pytest.mark.parametrize(
    ("answer", "kind"),
    [
        ("554 5.7.1 Spam", Undeliverable),
        (f"554 Email address is not verified. These failed the check: {THEM}", Undeliverable),
        ("421 4.7.0 Try again later", Deferred),
    ],
)
def test_any_other_answer_is_unexplained(answer, kind):
    assert classified(answer) == (kind, True)


@pytest.mark.parametrize("address", ["sender@example.org", f"peer-{US}", f"{US}.uk", US])
def test_a_recipients_own_address_is_not_read_as_words(address):
    assert classified(f"550 5.1.1 <{address}>: No", address) == (Undeliverable, False)
