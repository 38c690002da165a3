import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.rounds import email
from tests.support.servers import ADMIN_TOKEN

DOCS = Path(__file__).parents[1] / "docs"


def blocks_of(page, language):
    return re.findall(f"```{language}\n(.*?)```", (DOCS / page).read_text(), re.DOTALL)


@pytest.mark.skipif(not (shutil.which("curl") and shutil.which("jq")), reason="needs curl and jq")
def test_the_walkthrough_runs_as_written(server, tmp_path):
    blocks = blocks_of("walkthrough.md", "sh")
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    run = subprocess.run(
        ["bash", "-euo", "pipefail", "-c", "\n".join(blocks)],
        env={"PATH": path, "URL": server.address, "ADMIN": ADMIN_TOKEN},
        cwd=tmp_path,
        capture_output=True,
        text=True,
    )
    assert run.returncode == 0, run.stdout + run.stderr
    assert '"delivered": 6' in run.stdout
    assert "Your ballot for seat 1 (version 1) was counted as sent." in run.stdout


def test_the_integration_guides_code_runs_as_written(server, opened, monkeypatch):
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
