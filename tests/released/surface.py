"""Describe the public surface of the present code, as the promises that a release would make."""

import ast
import csv
import io
from collections import defaultdict
from pathlib import Path
from typing import get_args

from platformdirs import user_data_path
from prometheus_client.parser import text_string_to_metric_families
from pydantic import TypeAdapter
from pydantic_core import to_jsonable_python
from typer.main import get_command

import app.api.problems
from app.cli.main import cli
from app.config import Config
from app.formats.layouts import WITH_HEADERS
from app.schemas.closing.exports import ExportKind
from app.services.errors import Refusal
from tests.released.document import as_object, bare, promises_in
from tests.support.rounds import Round, email

TRANSPORT_HEADERS = {"content-length", "date", "server", "transfer-encoding", "vary"}


def surface(client):
    """Return all the promises. Those that no document lists are read off a round's answers."""
    round_ = Round(client, rule="impartial_borda", lottery="contest", reviews_per_submission=4)
    round_.with_submissions().open().cast_all()
    round_.close()
    return promises_in(client.call("GET", "/openapi.json", expect=200).json()) | {
        "codes": {"refusals": _refusals(), "blockers": _blockers()},
        "commands": _commands(),
        "settings": _settings(),
        "imports": _imports(),
        "exports": _exports(round_),
        "headers": _headers(round_),
        "links": _links(round_),
        "metrics": _metrics(client),
    }


def _refusals():
    """Return each code's status, also for the codes that belong to no route."""
    return {refusal.code: refusal.status for refusal in Refusal.__subclasses__()}


def _blockers():
    """Return the codes of what can block an opening, which only the source lists."""
    folder = Path(app.__file__).parent / "services" / "assigning"
    nodes = [node for path in folder.glob("*.py") for node in ast.walk(ast.parse(path.read_text()))]
    given = [node.value for node in nodes if isinstance(node, ast.keyword) and node.arg == "code"]
    return sorted({value.value for value in given if isinstance(value, ast.Constant)})


def _commands():
    return {name: _command(one.params) for name, one in get_command(cli).commands.items()}


def _command(parameters):
    flags = {flag: one for one in parameters for flag in one.opts + one.secondary_opts}
    return {
        "arguments": [one.name for one in parameters if one.param_type_name == "argument"],
        "flags": as_object(
            {flag: _flag(one) for flag, one in flags.items()},
            [flag for flag, one in flags.items() if one.required],
        ),
    }


def _flag(parameter):
    """Describe a flag's type, choices, range and default as a JSON schema."""
    schema = bare(TypeAdapter(parameter.type_descriptor.annotation).json_schema())
    for keyword, bound in (("minimum", parameter.min), ("maximum", parameter.max)):
        if bound is not None:
            schema.get("items", schema)[keyword] = bound
    if parameter.default is not None:
        schema["default"] = to_jsonable_python(parameter.default)
    return schema


def _settings():
    schema, prefix = bare(Config.model_json_schema()), Config.model_config["env_prefix"]
    folder = schema["properties"]["data_dir"]
    folder["default"] = folder["default"].replace(str(user_data_path()), "USER_DATA")
    fields = {prefix + name.upper(): field for name, field in schema["properties"].items()}
    required = [prefix + name.upper() for name in schema.get("required", ())]
    return {"environment": as_object(fields, required)}


def _imports():
    """Return, for each kind of file, the headers that can give each field."""
    headers = defaultdict(lambda: defaultdict(set))
    for layout in WITH_HEADERS:
        for header, field in layout.field_by_key.items():
            headers[f"{layout.name} {layout.kind}"][field].add(header)
    return {
        name: {field: sorted(known) for field, known in fields.items()}
        for name, fields in headers.items()
    }


def _rows(response):
    assert response.is_success, response.text
    return list(csv.reader(io.StringIO(response.content.decode("utf-8-sig"))))


def _exports(round_):
    """Return each CSV file's columns. OpenReview's upload has no header to read them from."""
    kinds = [kind for kind in get_args(ExportKind) if kind != "openreview-decisions"]
    files = {kind: round_.call("GET", f"/exports/{kind}") for kind in kinds}
    files["links"] = round_.call("POST", "/links")
    return {name: _rows(response)[0] for name, response in files.items()}


def _headers(round_):
    """Return the names of some answers' headers, which the OpenAPI document doesn't list."""
    token = round_.token("reviewer", email(0))
    [seat] = round_.all("/me/seats", token=token)
    answers = {
        "a ballot": round_.call("GET", f"/seats/{seat['id']}/ballot", token=token, expect=200),
        "an upload": round_.call("GET", "/exports/hotcrp-decisions", expect=200),
        "a bundle": round_.call("GET", "/audit/bundle", expect=200),
        "no token": round_.call("GET", "", token=None, expect=401),
    }
    return {name: sorted(set(one.headers) - TRANSPORT_HEADERS) for name, one in answers.items()}


def _links(round_):
    """Return the form of each page's personal link, and what is served there."""
    links = {}
    for page in ("console", "report", "review"):
        link = round_.link(page, "TOKEN")
        answer = round_.client.get(link)
        links[page] = {
            "form": link.removeprefix(str(round_.client.base_url)).replace(round_.id, "ROUND"),
            "answer": f"{answer.status_code} {answer.headers['content-type'].partition(';')[0]}",
        }
    return links


def _metrics(client):
    families = text_string_to_metric_families(client.call("GET", "/metrics", expect=200).text)
    return {
        family.name: {
            "type": family.type,
            "labels": sorted({label for sample in family.samples for label in sample.labels}),
        }
        for family in families
        if family.name.startswith("peerbts_") and not family.name.endswith("_created")
    }
