"""Build a plain-text message in which users' text stays text."""

import re
from dataclasses import dataclass
from email import policy
from email.header import Header
from email.headerregistry import Address
from email.message import EmailMessage
from email.utils import formatdate, make_msgid, parseaddr, quote

import idna

from app.mail.refusals import NO_ADDRESS, Undeliverable

_LONGEST_LINE = 998  # SMTP's limit.
_LONGEST_WORD = 60  # This fits on a header's first line.

# Headers go out as they are made here. Python's own folding drops the quotes round a long name, and
# can put an empty line before a long word.
_POLICY = policy.SMTPUTF8.clone(cte_type="7bit", refold_source="none")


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


def one_line(text: str) -> str:
    """Make text safe for a header: no line ends, and nothing that a reader would decode."""
    return re.sub(r"[\s\x00-\x1f\x7f-\x9f]+", " ", text).replace("=?", "= ?").strip()


def envelope_for(letter: Letter, sender: str, address: str, name: str | None) -> Envelope:
    """Build the message, with no Reply-To and no HTML that could lead a personal link astray."""
    sender_name, sender_address = parseaddr(sender)
    recipient = _for_the_server(address)
    message = EmailMessage(_POLICY)
    message.set_raw("From", _mailbox("From", sender_name, sender_address))
    message.set_raw("To", _mailbox("To", name or "", recipient))
    message.set_raw("Subject", _subject(letter.subject))
    message["Date"] = formatdate()
    message["Message-ID"] = make_msgid(domain=sender_address.rpartition("@")[2])
    message["Auto-Submitted"] = "auto-generated"  # So that no holiday notice quotes the link.

    is_plain = letter.body.isascii() and max(map(len, letter.body.split("\n"))) <= _LONGEST_LINE
    message.set_content(letter.body, cte="7bit" if is_plain else "quoted-printable")
    if letter.attachment:
        filename, content = letter.attachment
        message.add_attachment(content, "application", "json", filename=filename)
    return Envelope(sender_address, recipient, message.as_bytes())


def ascii_domain(domain: str) -> str:
    """Spell a domain as the DNS has it, or raise ValueError. This is IDNA 2008: Python's own codec
    turns `straße.example` into `strasse.example`, which is another domain."""
    encoded = domain.encode("idna") if domain.isascii() else idna.encode(domain, uts46=True)
    return encoded.decode()


def _for_the_server(address: str) -> str:
    user, _, domain = address.rpartition("@")
    if not user or "=?" in address:
        raise Undeliverable(NO_ADDRESS)
    try:
        return Address(username=user, domain=ascii_domain(domain)).addr_spec
    except ValueError:
        raise Undeliverable("Its domain is not valid. Correct it, and send again.") from None


def _mailbox(header: str, name: str, address: str) -> str:
    if not (name := one_line(name)):
        return address
    if name.isascii() and len(name) <= _LONGEST_WORD:
        return f'"{quote(name)}" <{address}>'
    return f"{Header(name, 'utf-8', header_name=header).encode()}\n <{address}>"


def _subject(text: str) -> str:
    text = one_line(text)
    is_plain = text.isascii() and all(len(word) <= _LONGEST_WORD for word in text.split())
    return Header(text, "us-ascii" if is_plain else "utf-8", header_name="Subject").encode()
