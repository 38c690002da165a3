"""Real inputs and outside expected values, kept in ../shared beside the checkout."""

import json
from pathlib import Path

import pytest

SHARED = Path(__file__).resolve().parents[2] / "shared"


def shared_path(relative: str) -> Path:
    """The path of a shared file. Where it is absent, the calling test or module is skipped."""
    path = SHARED / relative
    if not path.exists():
        pytest.skip(f"needs ../shared/{relative} beside the checkout", allow_module_level=True)
    return path


def vectors(name: str):
    """The contents of ../shared/vectors/<name>.json."""
    return json.loads(shared_path(f"vectors/{name}.json").read_text(encoding="utf-8"))
