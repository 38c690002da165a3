"""The rules that the service's statements keep, checked on the source."""

import ast
import subprocess
import sys
from collections import defaultdict

import pytest

from app.db.tables import Table
from tests.support.docs import ROOT, page

MODELS = {mapper.class_.__name__: mapper.local_table.name for mapper in Table.registry.mappers}
WRITING_CALLS = {"insert", "update", "update_each", "delete", "copy"}


def calls_in_the_source():
    """Yield each call's module, the name of its function, and the names among its arguments."""
    for path in (ROOT / "app").rglob("*.py"):
        module = path.relative_to(ROOT / "app").as_posix()
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Call):
                function = getattr(node.func, "attr", None) or getattr(node.func, "id", None)
                yield module, function, [getattr(argument, "id", None) for argument in node.args]


def test_one_module_writes_to_each_table_and_the_docs_name_it():
    writers = defaultdict(set)
    for module, function, arguments in calls_in_the_source():
        if function in WRITING_CALLS:
            for model in MODELS.keys() & arguments:
                writers[MODELS[model]].add(module.removeprefix("services/"))

    assert writers.keys() == set(MODELS.values())
    rows = page("developing.md").splitlines()
    for table, modules in writers.items():
        [module] = modules
        assert any(f"`{table}`" in row and f"`{module}`" in row for row in rows), (table, module)


@pytest.mark.long
def test_a_misspelt_column_fails_the_type_check(tmp_path):
    program = (
        "from sqlalchemy import select, update\n"
        "from app.db.tables import Seats\n"
        "select(Seats.pool)\n"
        "select(Seats.pol)\n"
        "update(Seats).values({Seats.vacatd: True})\n"
    )
    (tmp_path / "mypy.ini").write_text("[mypy]\nstrict = True\n")
    command = [sys.executable, "-m", "mypy", "--config-file", tmp_path / "mypy.ini", "-c", program]
    run = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    errors = [line for line in run.stdout.splitlines() if ": error:" in line]
    assert [error.split(":")[1] for error in errors] == ["4", "5"]
