"""Run what the docs say."""

import os
import re
import subprocess
import sys
from pathlib import Path

from tests.support.servers import environment

ROOT = Path(__file__).parents[2]


def page(name):
    return (ROOT / "docs" / name).read_text()


def blocks_of(name, language):
    return re.findall(f"```{language}\n(.*?)```", page(name), re.DOTALL)


def shell(script, folder, *programs, **variables):
    path = os.pathsep.join(map(str, [*programs, Path(sys.executable).parent, os.environ["PATH"]]))
    run = subprocess.run(
        ["bash", "-euo", "pipefail", "-c", script],
        env=environment()
        | {"PATH": path, "no_proxy": "127.0.0.1"}
        | {name: str(value) for name, value in variables.items()},
        cwd=folder,
        capture_output=True,
        text=True,
    )
    assert run.returncode == 0, run.stdout + run.stderr
    return run.stdout
