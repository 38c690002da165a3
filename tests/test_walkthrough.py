import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.servers import ADMIN_TOKEN

DOCS = Path(__file__).parents[1] / "docs"


@pytest.mark.skipif(not (shutil.which("curl") and shutil.which("jq")), reason="needs curl and jq")
def test_the_walkthrough_runs_as_written(server, tmp_path):
    blocks = re.findall(r"```sh\n(.*?)```", (DOCS / "walkthrough.md").read_text(), re.DOTALL)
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
