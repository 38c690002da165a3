"""Read the URL of the operator's mail server."""

import ipaddress
from dataclasses import dataclass, field
from typing import Literal
from urllib.parse import unquote, urlsplit

Tls = Literal["from_the_start", "starttls", "starttls_if_offered", "off"]
"""`starttls_if_offered` is for this machine, with no password. No network is crossed, so any
certificate will do, and so will none."""


@dataclass(frozen=True)
class SmtpServer:
    host: str
    port: int
    tls: Tls
    user: str | None
    password: str | None = field(repr=False)


def parse_smtp_url(url: str) -> SmtpServer:
    """Read the URL. Raises ValueError with a message that never quotes it, password and all."""
    try:
        parts = urlsplit(url)
        port = parts.port
    except ValueError:
        raise ValueError("is no URL. In the password, write / ? # as %2F %3F %23") from None
    has_more = parts.path.strip("/") or parts.fragment or parts.query not in ("", "tls=off")
    if parts.scheme not in ("smtp", "smtps") or not parts.hostname or has_more:
        raise ValueError("must be smtp://[user:password@]host:port, or the same with smtps://")
    if parts.query and (parts.username or parts.scheme == "smtps"):
        raise ValueError("may have ?tls=off only with smtp:// and no password")

    tls: Tls = "starttls"
    if parts.scheme == "smtps":
        tls = "from_the_start"
    elif parts.query:
        tls = "off"
    elif _is_this_machine(parts.hostname) and not parts.username:
        tls = "starttls_if_offered"
    return SmtpServer(
        host=parts.hostname,
        port=port or (465 if parts.scheme == "smtps" else 587),
        tls=tls,
        user=unquote(parts.username) if parts.username else None,
        password=unquote(parts.password or "") if parts.username else None,
    )


def _is_this_machine(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"
