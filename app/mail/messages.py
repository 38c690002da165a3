"""Build a plain-text message in which users' text stays text."""

import re
from dataclasses import dataclass
from email import policy
from email.headerregistry import Address
from email.message import EmailMessage
from email.utils import formatdate, make_msgid, parseaddr

_LONGEST_LINE = 998  # SMTP's limit.


@dataclass(frozen=True)
class Letter:
    subject: str
    body: str
    attachment: tuple[str, bytes] | None = None
    """The name and the content of a JSON file."""


@dataclass(frozen=True)
class Envelope:
    sender: str
    """Bounces go here."""
    recipient: str
    content: bytes


class Undeliverable(Exception):
    """The message will never arrive. The text says why."""


def one_line(text: str) -> str:
    """Make text safe for a header: no line ends, and nothing that a reader would decode."""
    return re.sub(r"[\s\x00-\x1f\x7f-\x9f]+", " ", text).replace("=?", "= ?").strip()


def envelope_for(letter: Letter, sender: str, address: str, name: str | None) -> Envelope:
    """Build the message, with no Reply-To and no HTML that could lead a personal link astray."""
    sender_name, sender_address = parseaddr(sender)
    recipient = _mailbox(name or "", address)
    rules = policy.SMTP if recipient.addr_spec.isascii() else policy.SMTPUTF8
    message = EmailMessage(rules.clone(cte_type="7bit"))
    message["From"] = _mailbox(sender_name, sender_address)
    message["To"] = recipient
    message["Subject"] = one_line(letter.subject)
    message["Date"] = formatdate()
    message["Message-ID"] = make_msgid(domain=sender_address.rpartition("@")[2])
    message["Auto-Submitted"] = "auto-generated"  # So that no holiday notice quotes the link.

    is_plain = letter.body.isascii() and max(map(len, letter.body.split("\n"))) <= _LONGEST_LINE
    message.set_content(letter.body, cte="7bit" if is_plain else "quoted-printable")
    if letter.attachment:
        filename, content = letter.attachment
        message.add_attachment(content, "application", "json", filename=filename)
    return Envelope(sender_address, recipient.addr_spec, message.as_bytes())


def _mailbox(name: str, address: str) -> Address:
    user, _, domain = address.rpartition("@")
    if not user or "=?" in address:
        raise Undeliverable("This is no e-mail address. Correct it, and send again.")
    try:
        return Address(one_line(name), user, domain.encode("idna").decode())
    except ValueError:
        raise Undeliverable("Its domain is not valid. Correct it, and send again.") from None
