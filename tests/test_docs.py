"""The docs, run and compared with the code."""

import re
import shutil

import pytest

from app.api import problems
from app.audit.events import KINDS
from app.config import PREFIX, Config
from tests.support.docs import ROOT, blocks_of, page, shell
from tests.support.papers import pdf
from tests.support.rounds import Round, email
from tests.support.servers import ADMIN_TOKEN


@pytest.mark.skipif(not (shutil.which("curl") and shutil.which("jq")), reason="needs curl and jq")
def test_the_walkthrough_runs_as_written(server, tmp_path):
    script = "\n".join(blocks_of("walkthrough.md", "sh"))
    output = shell(script, tmp_path, URL=server.address, ADMIN=ADMIN_TOKEN)
    assert '"delivered": 6' in output
    assert "Your ballot for seat 1 (version 1) was counted as sent." in output


def test_the_integration_guides_code_runs_as_written(server, client, opened, monkeypatch):
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")
    guide, url = {}, server.address + opened.path
    exec("\n".join(blocks_of("integrating.md", "python")), guide)
    frontend, auditor = opened.token("frontend"), opened.token("auditor")

    assert guide["reviewer_token"](url, frontend, "stranger@example.org") is None
    token = guide["reviewer_token"](url, frontend, email(0))
    seen = guide["new_events"](url, auditor)
    [seat] = opened.all("/me/seats", token=token)
    receipt = guide["cast"](url, token, seat, **opened.ballot_for(seat))
    assert guide["new_events"](url, auditor, seen[-1]["index"]) == [receipt["event"]]

    call = Round(client, submissions_until="8000-01-01Z")
    url = server.address + call.path
    token = guide["reviewer_token"](url, call.token("frontend"), email(0))
    assert guide["submit"](url, token, "Paper 1", "We show it.", [], pdf(1)) == []
    assert [one["paper"]["pages"] for one in call.all("/submissions")] == [1]


@pytest.mark.parametrize(
    ("name", "terms"),
    [
        ("operating.md", [PREFIX + field.upper() for field in Config.model_fields]),
        ("api.md", [refusal.code for refusal in problems.Refusal.__subclasses__()]),
        ("format.md", list(KINDS)),
    ],
)
def test_every_setting_refusal_and_event_is_documented(name, terms):
    assert [term for term in terms if f"`{term}`" not in page(name)] == []


def test_every_link_leads_somewhere():
    for file in (ROOT / "README.md", *ROOT.glob("docs/*.md")):
        for path, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", file.read_text()):
            target = file.parent / path if path else file
            assert target.exists(), (file.name, path)
            if anchor:
                headings = re.findall("^#+ (.*)", target.read_text().lower(), re.MULTILINE)
                assert anchor in [h.replace(" ", "-") for h in headings], (file.name, anchor)
