"""The check of the public surface reports every kind of break, and lets additions pass.

Each row changes one place in what 0.2.0 promised. A place is a path of keys, split by `|`.
"""

import json
from functools import reduce

import pytest

from tests.released.breaks import breaks
from tests.released.document import promises_in
from tests.released.releases import RELEASES, promises_of, read

RELEASE = next(folder for folder in RELEASES if folder.name == "0.2.0")
OLD = promises_of(RELEASE)
OTHER_SECTIONS = {name: OLD[name] for name in OLD.keys() - {"routes", "schemas", "flags"}}
SOURCE = json.dumps(read(RELEASE, "openapi.json") | OTHER_SECTIONS)

GONE = object()
TEXT, NULL = {"type": "string"}, {"type": "null"}

SCHEMAS = "components|schemas"
SETTING = f"{SCHEMAS}|RoundSettings|properties"
RESULT = f"{SCHEMAS}|Result|properties"
BALLOT = f"{SCHEMAS}|Ballot|properties"
CAST = "paths|/v1/rounds/{round}/seats/{seat}/ballot|put"
STALE = f"{CAST}|responses|412|content|application/problem+json|examples"
ROUNDS = "paths|/v1/rounds|get"
LIMIT = f"{ROUNDS}|parameters|0"
CLOSE = "paths|/v1/rounds/{round}/close|post"
ADD = "paths|/v1/rounds/{round}/submissions|post|requestBody|content|application/json|schema"
FLAGS = "commands|demo|flags|properties"
VARIABLES = "settings|environment|properties"


def plus(*items):
    return lambda old: [*old, *items]


def minus(item):
    return lambda old: [one for one in old if one != item]


def or_null(old):
    return {"anyOf": [old, NULL]}


def changed(place, change, source=SOURCE):
    """Return the promises with one place removed, set to a value, or put through a function."""
    whole = json.loads(source)
    *steps, last = place.split("|")
    parent = reduce(lambda at, key: at[int(key) if isinstance(at, list) else key], steps, whole)
    last = int(last) if isinstance(parent, list) else last
    if change is GONE:
        del parent[last]
    else:
        parent[last] = change(parent[last]) if callable(change) else change
    assert json.dumps(whole) != source, "This row changes nothing."
    return promises_in(whole) | {name: whole[name] for name in OTHER_SECTIONS}


BREAKS = [
    # Routes
    ("paths|/v1/me", GONE, "GET /v1/me is gone"),
    (f"{CAST}|operationId", "send_ballot", "operation id was 'cast_ballot'"),
    (f"{CAST}|x-roles", ["organizer"], "roles has lost 'reviewer'"),
    ("paths|/healthz|get|security", [{"token": []}], "GET /healthz now needs other credentials"),
    (f"{CAST}|x-max-body-bytes", 1000, "now takes a smaller body"),
    (f"{CLOSE}|requestBody|required", True, "close now needs a body"),
    (f"{CAST}|requestBody|content|application/json", GONE, "body has lost 'application/json'"),
    (f"{CAST}|responses|200", GONE, "ballot 200 is gone"),
    (f"{CAST}|responses|200|content", {"text/csv": {}}, "200 has lost 'application/json'"),
    (LIMIT, GONE, "query limit is gone"),
    (f"{LIMIT}|in", "header", "query limit is gone"),
    (f"{LIMIT}|required", True, "query limit is now required"),
    # Refusals
    (f"{STALE}|stale_ballot|value|code", "stale", "ballot 412 has lost 'stale_ballot'"),
    (f"{CAST}|responses", lambda old: old | {"409": old["412"]}, "409 has lost 'frozen'"),
    (f"{CAST}|responses|412", GONE, "ballot 412 is gone"),
    ("codes|refusals|internal_error", 503, "internal_error was 500, and is now 503"),
    ("codes|blockers", minus("draw_too_soon"), "blockers has lost 'draw_too_soon'"),
    (f"{SCHEMAS}|Problem|required", minus("code"), "Problem.code may now be absent"),
    # Defaults
    (f"{SETTING}|rule|default", "impartial_borda", "rule had the default 'peer_nomination'"),
    (f"{SETTING}|rule|default", GONE, "rule had the default 'peer_nomination', and now has None"),
    (f"{SETTING}|max_seats_per_person|default", 3, "had the default None, and now has 3"),
    (f"{SETTING}|randomness|default|margin_seconds", 60, "randomness had the default"),
    (f"{LIMIT}|schema|default", 50, "query limit had the default 100"),
    (f"{SCHEMAS}|MySeat|properties|sealed|default", True, "MySeat.sealed had the default False"),
    # Inputs
    (f"{SETTING}|name|maxLength", 999, "RoundSettings.name has a stricter maxLength"),
    (f"{SETTING}|name|minLength", 2, "name has a stricter minLength"),
    (f"{SETTING}|deadline|anyOf|0|maxLength", 30, "deadline has a stricter maxLength"),
    (f"{SETTING}|name|pattern", "^[a-z]+$", "name has a stricter pattern"),
    (f"{SETTING}|public_domains|items|pattern", "^a$", "public_domains[] has a stricter pattern"),
    (f"{SETTING}|name|format", "uuid", "name has a stricter format"),
    (f"{SETTING}|name|enum", ["a", "b"], "name now takes only ['a', 'b']"),
    (f"{SETTING}|name|const", "a", "name now takes only ['a']"),
    (f"{SETTING}|rule|enum", minus("partition"), "RoundSettings.rule has lost the value"),
    (f"{SETTING}|exponent|maximum", 15, "exponent has a stricter maximum"),
    (f"{SETTING}|exponent|minimum", 2, "exponent has a stricter minimum"),
    (f"{SETTING}|exponent|exclusiveMinimum", 1, "exponent has a stricter exclusiveMinimum"),
    (f"{SETTING}|slots|exclusiveMaximum", 1000, "slots has a stricter exclusiveMaximum"),
    (f"{SETTING}|slack|anyOf|0|exclusiveMaximum", 1, "slack has a stricter exclusiveMaximum"),
    (f"{SETTING}|exponent|multipleOf", 2, "exponent has a stricter multipleOf"),
    (f"{SETTING}|slack|anyOf|0|type", "integer", "slack no longer takes number"),
    (f"{SETTING}|slack|anyOf|1", GONE, "slack no longer takes string"),
    (f"{SETTING}|deadline", TEXT, "deadline no longer takes null"),
    (f"{SETTING}|public_domains|maxItems", 99, "public_domains has a stricter maxItems"),
    (f"{SETTING}|public_domains|minItems", 1, "public_domains has a stricter minItems"),
    (f"{SETTING}|public_domains|uniqueItems", True, "public_domains has a stricter uniqueItems"),
    (f"{SETTING}|clusters", GONE, "RoundSettings.clusters is gone"),
    (f"{BALLOT}|comments|maxProperties", 5, "Ballot.comments has a stricter maxProperties"),
    (f"{BALLOT}|comments|additionalProperties|maxLength", 5, "comments.* has a stricter maxLength"),
    (f"{BALLOT}|comments|additionalProperties", False, "comments.* no longer takes string"),
    (f"{BALLOT}|comments|propertyNames", {"maxLength": 5}, "key has a stricter maxLength"),
    (f"{SCHEMAS}|NewSubmission|properties|id|type", "string", "id no longer takes integer"),
    (f"{SCHEMAS}|NewToken|required", plus("email"), "NewToken.email is now required"),
    (f"{ADD}|oneOf|1", GONE, "no longer takes array"),
    (f"{LIMIT}|schema|maximum", 500, "query limit has a stricter maximum"),
    # Answers
    (f"{SCHEMAS}|Erased|properties|addresses", GONE, "Erased.addresses is gone"),
    (f"{SCHEMAS}|Publication|properties|path|type", "integer", "path may now be integer"),
    (f"{SCHEMAS}|Result|required", minus("selected"), "Result.selected may now be absent"),
    (f"{RESULT}|selected", or_null, "Result.selected may now be null"),
    (f"{RESULT}|selected|items|type", ["string", "null"], "Result.selected[] may now be null"),
    (f"{RESULT}|selected|items", GONE, "Result.selected[] may now be anything"),
    (f"{RESULT}|secret", {}, "Result.secret may now be anything"),
    (f"{RESULT}|closed_at|format", "date", "closed_at had the format 'date-time'"),
    (f"{RESULT}|closed_at|format", GONE, "closed_at had the format 'date-time'"),
    (f"{SCHEMAS}|Erased|properties|addresses|type", "number", "addresses may now be number"),
    (f"{SCHEMAS}|Round|properties|state|enum", minus("open"), "state has lost the value 'open'"),
    (f"{SCHEMAS}|Round|properties|state|enum", GONE, "state may now have any value"),
    # What the OpenAPI document doesn't hold
    ("commands|backup", GONE, "commands: backup is gone"),
    (f"{FLAGS}|--stay", GONE, "demo.--stay is gone"),
    (f"{FLAGS}|--submissions|default", 60, "--submissions had the default 120"),
    (f"{FLAGS}|--submissions|maximum", 200, "--submissions has a stricter maximum"),
    (f"{FLAGS}|--lottery|enum", minus("rbts"), "--lottery has lost the value 'rbts'"),
    ("commands|demo|flags|required", ["--seed"], "--seed is now required"),
    ("commands|verify|arguments", ["key", "bundle"], "verify no longer starts with bundle"),
    (f"{VARIABLES}|PEERBTS_POOL_SIZE", GONE, "PEERBTS_POOL_SIZE is gone"),
    (f"{VARIABLES}|PEERBTS_RATE_LIMIT|default", 5, "PEERBTS_RATE_LIMIT had the default 50"),
    ("metrics|peerbts_requests", GONE, "peerbts_requests is gone"),
    ("metrics|peerbts_requests|labels", minus("status"), "labels has lost 'status'"),
    ("exports|decisions", minus("basis"), "decisions no longer starts with"),
    ("exports|decisions", lambda old: ["new", *old], "decisions no longer starts with"),
    ("imports|peerbts bids|bid", minus("score"), "peerbts bids bid has lost 'score'"),
    ("headers|a ballot", minus("etag"), "a ballot has lost 'etag'"),
    ("links|review|form", "/review#r=ROUND&token=TOKEN", "review form was"),
    ("links|report|answer", "404 application/problem+json", "report answer was"),
]

HARMLESS = [
    ("paths|/v1/new", {"get": {"operationId": "new", "responses": {"204": {}}}}),
    (f"{CAST}|description", "Other words."),
    (f"{CAST}|x-roles", plus("organizer")),
    (f"{CAST}|x-max-body-bytes", 10**9),
    (f"{CAST}|requestBody|required", False),
    (f"{CAST}|requestBody|content|text/csv", {"schema": TEXT}),
    (f"{CAST}|responses|200|headers", {"X-New": {"schema": TEXT}}),
    (f"{CAST}|responses|410", {"description": "A new refusal."}),
    (f"{STALE}|new", {"value": {"code": "new"}}),
    (f"{STALE}|stale_ballot|value|detail", "Other words."),
    (f"{ROUNDS}|parameters", plus({"in": "query", "name": "new", "schema": TEXT})),
    (f"{ROUNDS}|parameters", lambda old: old[::-1]),
    (f"{SCHEMAS}|Problem|properties|hint", or_null(TEXT) | {"default": None}),
    (f"{SCHEMAS}|Fault|properties|hint", or_null(TEXT) | {"default": None}),
    (f"{SETTING}|new", {"type": "integer", "default": 1, "maximum": 2}),
    (f"{SETTING}|new", {"type": "object", "properties": {"a": TEXT}, "required": ["a"]}),
    (f"{SETTING}|name|description", "Other words."),
    (f"{SETTING}|name|maxLength", 2000),
    (f"{SETTING}|name|maxLength", GONE),
    (f"{SETTING}|name", or_null),
    (f"{SETTING}|deadline|anyOf|0|minLength", 0),
    (f"{SETTING}|deadline", {"type": ["null", "string"]}),
    (f"{SETTING}|public_domains|items|pattern", GONE),
    (f"{SETTING}|exponent|minimum", 0),
    (f"{SETTING}|exponent|type", "number"),
    (f"{SETTING}|exponent|exclusiveMaximum", 17),
    (f"{SETTING}|rule|enum", plus("new")),
    (f"{SETTING}|rule|enum", GONE),
    (f"{SETTING}|slack|anyOf|1", {"const": "auto", "type": "string"}),
    (f"{BALLOT}|comments|additionalProperties|maxLength", 10**6),
    (f"{SCHEMAS}|RoundSettings|required", minus("slots")),
    (f"{SCHEMAS}|RoundSettings|additionalProperties", GONE),
    (f"{ADD}|oneOf", plus({"type": "object", "properties": {"a": TEXT}, "required": ["a"]})),
    (f"{RESULT}|new", TEXT),
    (f"{RESULT}|public_value", TEXT),
    (f"{RESULT}|secret|maxLength", 64),
    (f"{SCHEMAS}|Publication|required", plus("warnings")),
    (f"{SCHEMAS}|Round|properties|state|enum", plus("new")),
    ("codes|refusals|new", 409),
    ("commands|new", {"arguments": [], "flags": {"type": "object"}}),
    (f"{FLAGS}|--new", TEXT),
    (f"{FLAGS}|--lottery|enum", plus("new")),
    (f"{VARIABLES}|PEERBTS_NEW", TEXT),
    ("metrics|peerbts_new", {"type": "gauge", "labels": []}),
    ("exports|decisions", plus("new")),
    ("imports|peerbts bids|bid", plus("new")),
    ("headers|a ballot", plus("x-new")),
]


def names_of(rows):
    return ["|".join(row[0].split("|")[-3:]) for row in rows]


@pytest.mark.parametrize(("place", "change", "report"), BREAKS, ids=names_of(BREAKS))
def test_a_break_is_reported(place, change, report):
    assert report in "\n".join(breaks(OLD, changed(place, change)))


@pytest.mark.parametrize(("place", "change"), HARMLESS, ids=names_of(HARMLESS))
def test_a_harmless_change_passes(place, change):
    assert breaks(OLD, changed(place, change)) == []


@pytest.mark.parametrize(
    ("place", "value", "report"),
    [
        (f"{CAST}|responses|200|headers", {"ETag": {"schema": TEXT}}, "200 has lost 'etag'"),
        (f"{SCHEMAS}|NewToken|additionalProperties", True, "NewToken.* no longer takes anything"),
        (f"{RESULT}|earlier", {"$ref": "Result"}, "Result.earlier is gone"),
    ],
)
def test_taking_back_an_addition_is_reported(place, value, report):
    later = changed(place, value)
    assert breaks(later, later) == []
    [found] = breaks(later, OLD)
    assert report in found


def test_a_schema_is_compared_by_its_content_and_not_by_its_name():
    renamed = SOURCE.replace('schemas/Result"', 'schemas/Outcome"').replace(
        '"Result": {"properties"', '"Outcome": {"properties"'
    )
    without_a_field = changed(f"{SCHEMAS}|Outcome|properties|secret", GONE, renamed)
    assert breaks(OLD, without_a_field) == ["Result.secret is gone"]


def test_the_flags_of_the_first_release_are_checked_by_name():
    found = breaks(promises_of(RELEASES[0]), changed(f"{FLAGS}|--seed", GONE))
    assert "flags: demo has lost '--seed'" in found
