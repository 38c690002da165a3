"""Other people's Postgres: providers' URLs, TLS, a pooler, and databases that won't do."""

import asyncio
import secrets

import pytest

from app.db import suitability, urls
from app.db.errors import UnusableDatabase
from tests.faults.debian import pgbouncer
from tests.support.rounds import Round, email, submission
from tests.support.searches import assert_search_finds_either_form
from tests.support.servers import Server, new_database, peerbts, sql

USES_TLS = "SELECT ssl FROM pg_stat_ssl WHERE pid = pg_backend_pid()"


def value_through(url, query):
    """Run a query on a connection that is made as the service makes its own."""

    async def run():
        conn = await urls.parse(url).connect(10)
        try:
            return await conn.fetchval(query)
        finally:
            await conn.close()

    return asyncio.run(run())


def refusal_of(url):
    with pytest.raises(UnusableDatabase) as refusal:
        asyncio.run(suitability.check(url))
    return str(refusal.value)


def play_a_round(database, tmp_path):
    with Server(tmp_path / "log", database_url=database) as server:
        round_ = Round(server.client, name="査読").with_submissions()
        round_.post("/submissions", submission(12, title="査読 – Łódź"))
        round_.post("/bids", {"reviewer": email(0), "submission": "s12", "bid": "forced"})
        receipts = round_.open().cast_all()
        round_.close()
        round_.verify(*receipts.values())
        assert round_.get("/submissions/s12")["title"] == "査読 – Łódź"
        assert_search_finds_either_form(server.client)


def test_a_url_as_a_provider_prints_it_serves_a_round(external, tmp_path, monkeypatch):
    monkeypatch.setenv("SSL_CERT_FILE", str(external.certificate))
    options = "ssl=require&sslrootcert=system&channel_binding=prefer&connect_timeout=10"
    with new_database(external.url) as database:
        play_a_round(f"{database}?{options}", tmp_path)


@pytest.mark.parametrize(
    ("options", "query", "expected"),
    [
        ("ssl=require", USES_TLS, True),
        ("ssl=true&gssencmode=disable&sslsni=1&keepalives=1", USES_TLS, True),
        ("sslmode=no-verify&target_session_attrs=read-write", USES_TLS, True),
        ("ssl=false&connect_timeout=0", USES_TLS, False),
        ("application_name=reviews", "SHOW application_name", "reviews"),
        ("keepalives_idle=45", "SHOW tcp_keepalives_idle", "45"),
        ("search_path=reviews,public", "SHOW search_path", "reviews,public"),
        ("options=-c%20lock_timeout%3D5s", "SHOW lock_timeout", "5s"),
        ("", "SHOW lock_timeout", "1min"),
        ("dbname=template1", "SELECT current_database()", "template1"),
    ],
)
def test_an_option_has_its_effect(external, options, query, expected):
    assert value_through(f"{external.url}?{options}", query) == expected


def test_a_port_in_the_query_counts(external):
    url = external.url.replace(f":{external.port}/", "/") + f"?port={external.port}"
    assert value_through(url, "SHOW port") == str(external.port)


def test_the_systems_trust_store_is_used_and_the_host_name_checked(external, monkeypatch):
    url = f"{external.url}?sslrootcert=system"
    assert "certificate can't be verified" in refusal_of(url)
    monkeypatch.setenv("SSL_CERT_FILE", str(external.certificate))
    assert value_through(url, USES_TLS)
    assert "Hostname mismatch" in refusal_of(url.replace("127.0.0.1", "localhost"))


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("channel_binding=require", "channel_binding=require, which PeerBTS can't honour. Remove"),
        ("gssencmode=require", "gssencmode=require"),
        ("require_auth=scram-sha-256", "require_auth"),
        ("hostaddr=127.0.0.1", "Give the address as the host"),
        ("pgbouncer=true", "session mode"),
        ("schema=public", "the option schema"),
        ("sslmode=disable&ssl=require", "contradict"),
        ("sslmode=prefer&sslrootcert=system", "weak sslmode"),
        ("sslmode=always", "`sslmode` parameter must be one of"),
        ("sslmode=verify-full&sslrootcert=missing.crt", "doesn't exist"),
        ("connect_timeout=soon", "whole number of seconds"),
        ("synchronous_commit=off", "a ballot could be lost"),
        ("options=-c%20synchronous_commit%3Doff", "a ballot could be lost"),
        ("default_transaction_read_only=on", "read-only"),
    ],
)
def test_an_option_that_cannot_be_honoured_is_refused_by_name(external, options, words):
    assert words in refusal_of(f"{external.url}?{options}")


def test_libpqs_variables_are_not_dropped_either(external, monkeypatch):
    monkeypatch.setenv("PGCHANNELBINDING", "require")
    assert "channel_binding=require" in refusal_of(external.url)


@pytest.fixture
def role(external):
    name = f"role_{secrets.token_hex(4)}"
    sql(external.url, f"CREATE ROLE {name} LOGIN PASSWORD 'a/b@c#d+e?f'")
    yield name
    sql(external.url, f"DROP ROLE {name}")


@pytest.mark.parametrize("password", ["a%2Fb%40c%23d%2Be%3Ff", "a%2Fb@c#d+e%3Ff"])
def test_a_password_may_hold_any_character(external, role, password):
    url = f"postgresql://{role}:{password}@127.0.0.1:{external.port}/postgres"
    assert value_through(url, "SELECT current_user") == role


@pytest.mark.parametrize(
    "password", ["hush/quiet", "4711/quiet", "hush@quiet/x", "hush?quiet", "4711?quiet=x", "/quiet"]
)
def test_a_password_that_breaks_the_url_is_not_printed(password):
    with pytest.raises(UnusableDatabase, match="%2F") as refusal:
        urls.parse(f"postgresql://ana:{password}@127.0.0.1/reviews")
    assert not any(part in str(refusal.value) for part in ("hush", "quiet", "4711"))


@pytest.mark.parametrize(
    ("password", "words"), [("hush/quiet", "write them as %2F"), ("quiet", "or the password")]
)
def test_the_command_names_the_cause_with_no_traceback(external, password, words):
    url = external.url.replace(external.password, password)
    run = peerbts("serve", "--port", 0, database_url=url)
    assert (run.returncode, words in run.stderr) == (1, True)
    assert not any(word in run.stderr for word in ("quiet", "Traceback", "migration"))


def test_a_stock_pgbouncer_in_session_mode_serves_a_round(external, tmp_path):
    with new_database(external.url) as database, pgbouncer(external) as port:
        pooled = database.replace(f":{external.port}/", f":{port}/")
        assert value_through(pooled, "SHOW lock_timeout") == "1min"
        assert "the option options" in refusal_of(f"{pooled}?options=-c%20jit%3Don")
        play_a_round(pooled, tmp_path)


def test_a_database_in_another_encoding_is_refused_at_the_start(external):
    with new_database(external.url, "ENCODING LATIN1 LOCALE 'C' TEMPLATE template0") as database:
        run = peerbts("serve", "--port", 0, database_url=database)
        assert (run.returncode, "Its encoding is LATIN1" in run.stderr) == (1, True)
        assert not sql(database, "SELECT FROM pg_tables WHERE schemaname = 'public'")


def test_a_database_with_no_encoding_keeps_every_text_whole(external, tmp_path):
    with new_database(external.url, "ENCODING SQL_ASCII LOCALE 'C' TEMPLATE template0") as database:
        play_a_round(database, tmp_path)


def test_a_role_that_may_not_make_temporary_tables_is_refused_with_a_remedy(external, role):
    with new_database(external.url) as database:
        name = database.rpartition("/")[2]
        sql(database, f"REVOKE TEMPORARY ON DATABASE {name} FROM PUBLIC")
        url = f"{database}?user={role}&password=a/b@c#d+e?f"
        sql(database, refusal_of(url).partition("Run ")[2].removesuffix("."))
        asyncio.run(suitability.check(url))
