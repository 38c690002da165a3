"""`peerbts verify`: its flags, its words and its exit codes."""

import json

import msgspec
import pytest
from typer.testing import CliRunner

from app.audit.bundle import BallotProof, Bundle, Receipt
from app.cli.main import cli
from tests.support.servers import peerbts


@pytest.fixture
def verify(tmp_path):
    """Saves each file, and runs the command on them."""

    def saved(name, content):
        if not isinstance(content, bytes):
            content = (content if isinstance(content, str) else json.dumps(content)).encode()
        (tmp_path / name).write_bytes(content)
        return str(tmp_path / name)

    def run(bundle, *flags, **files):
        named = [part for name in files for part in (f"--{name}", saved(name, files[name]))]
        arguments = ["verify", saved("bundle", bundle), *flags, *named]
        return CliRunner().invoke(cli, arguments, catch_exceptions=False)

    return run


@pytest.fixture
def bundle(eventful):
    return eventful.bundles["auditor"]


def test_with_nothing_pinned_it_says_what_it_could_not_prove(verify, bundle):
    run = verify(bundle)
    unproved = run.output.partition("Not proved:")[2]
    assert run.exit_code == 0
    assert all(flag in unproved for flag in ("--key", "--commitment", "--checkpoint"))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_pins_are_read_as_people_save_them(verify, eventful, bundle, encoding):
    def resaved(text):
        return text.strip().replace("\n", "\r\n").encode(encoding)

    run = verify(
        resaved(json.dumps(bundle, indent=2)),
        *("--commitment", eventful.round.opened["commitment"].upper()),
        key=resaved(eventful.round.client.call("GET", "/v1/key").text),
        checkpoint=resaved(eventful.early),
        receipt=resaved(json.dumps({"receipt": eventful.receipts[2]})),
    )
    assert run.exit_code == 0, run.output
    assert "seat 2 (version 1) was counted as sent" in run.output
    assert "Pin it" not in run.output


def test_a_wrong_pin_fails(verify, bundle, opened):
    other_key = "peerbts+e2863055+AQTDjOaM+cC6Lk7VYIRzs6VLPo+LStbY5+MlwbfiBZWg"
    runs = {
        "The bundle's key is": verify(bundle, "--key", other_key),
        "opened with the commitment": verify(bundle, "--commitment", "0" * 64),
        f"is for peerbts/rounds/{opened.id}": verify(bundle, checkpoint=opened.checkpoint()),
    }
    for message, run in runs.items():
        assert (run.exit_code, message in run.output) == (1, True)


def test_a_malformed_file_gets_exit_2(verify, bundle):
    text = json.dumps(bundle)
    bundles = [
        *(b"", b"\xff\x00", "[]", "null", text[:-1], "[" * 100_000, {"format": "other"}),
        bundle | {"version": 4},
        bundle | {"kind": "other"},
        bundle | {"boards": None},
        bundle | {"events": [[]]},
        text.replace('"result": {', '"result": {"selected": ["s1"], '),
        text.replace('"version": 1', '"version": 1' + "0" * 5000, 1),
    ]
    runs = [
        *map(verify, bundles),
        *(verify(bundle, **{flag: "{}"}) for flag in ("receipt", "checkpoint", "key")),
        verify(bundle, "--commitment", "abc"),
    ]
    assert [(run.exit_code, run.output[:10]) for run in runs] == [(2, "UNREADABLE")] * len(runs)


def test_a_repeated_key_is_refused_however_quotes_are_spelt(verify, bundle):
    hidden = json.dumps(bundle | {"secret": "QUOTES"}).replace("QUOTES", r"\u0022" * 4)
    for text in (json.dumps(bundle), hidden):
        run = verify('{"round": "x", ' + text[1:])
        assert (run.exit_code, "appears twice" in run.output) == (2, True)


def test_no_record_of_a_file_has_a_default_that_could_hide_a_repeated_key():
    schemas = msgspec.json.schema_components([Bundle, BallotProof, Receipt])[1].values()
    fields = [field for schema in schemas for field in schema["properties"].values()]
    assert fields
    assert [field for field in fields if "default" in field] == []


def test_a_missing_file_gets_exit_2_and_no_traceback(tmp_path):
    run = peerbts("verify", tmp_path / "none.json")
    assert run.returncode == 2
    assert (
        run.stderr == f"UNREADABLE. Can't read {tmp_path}/none.json: No such file or directory.\n"
    )


def test_latest_with_no_receipt_is_refused_rather_than_passed(verify, bundle):
    run = verify(bundle, "--latest")
    assert (run.exit_code, "needs a --receipt" in run.output) == (2, True)
