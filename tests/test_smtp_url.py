"""When the mail server's URL asks for TLS. Nothing here connects to anything."""

import pytest

from app.mail.smtp_url import parse_smtp_url


@pytest.mark.parametrize(
    ("url", "port", "tls"),
    [
        ("smtp://mail.example.org", 587, "starttls"),
        ("smtp://192.0.2.1:25", 25, "starttls"),
        ("smtps://mail.example.org", 465, "from_the_start"),
        ("smtp://mail.example.org:25?tls=off", 25, "off"),
        ("smtp://localhost:25", 25, "starttls_if_offered"),
        ("smtp://jo:secret@localhost:25", 25, "starttls"),
    ],
)
def test_tls_is_required_unless_it_is_turned_off_or_the_mail_stays_on_this_machine(url, port, tls):
    server = parse_smtp_url(url)
    assert (server.port, server.tls) == (port, tls)


@pytest.mark.parametrize(
    "url", ["https://mail.example.org", "smtp://", "smtp://mail.example.org?tls=no"]
)
def test_any_other_url_is_refused(url):
    with pytest.raises(ValueError, match="must be smtp://"):
        parse_smtp_url(url)
