"""Input past a limit, and input that no database could store."""

import io
import json
import zipfile

import pytest

from app.api.routes import ALL_ROUTES
from app.schemas import limits
from tests.support.rounds import SETTINGS, email, submission

SUBMISSION = '{"id": "x", "title": %s, "authors": []}'


@pytest.mark.parametrize(
    ("path", "body"),
    [
        ("/submissions", SUBMISSION % r'"a\u0000b"'),
        ("/submissions", SUBMISSION % r'"\ud800"'),
        ("/submissions", r'{"id": "\u0000", "title": "T", "authors": [], "\u0000": 1}'),
        ("/submissions", (SUBMISSION % '"\xe9"').encode("latin-1")),
        ("/submissions", SUBMISSION % json.dumps("x" * (limits.TITLE_LENGTH + 1))),
        ("/submissions", "[" * 100_000),
        ("/submissions", "[" * 33 + "]" * 33),
        ("/submissions", ""),
        ("/submissions", "null"),
        ("/reviewers", r'{"email": "a\u0000@example.org"}'),
        *(
            ("/bids", f'{{"reviewer": "{email(0)}", "submission": "s1", "bid": {number}}}')
            for number in ("NaN", "-Infinity", "1e999", "1e99999999999999999999", "9" * 5000)
        ),
        ("/assignments", '{"seed": 1e30}'),
        ("/assignments", '{"seed": 1e999999999}'),
        ("/tokens", '{"role": "auditor", "expires_at": "9999-12-31T23:59:59-12:00"}'),
        ("/tokens", '{"role": "auditor", "expires_at": "2027-02-30Z"}'),
        ("/links?include_authors=true", ""),
        ("/submissions/a%00b/withdraw", ""),
        (f"/seats/{2**70}/handover", '{"email": "a@example.org"}'),
        ("/imports/submissions?encoding=%00", "id,title,authors"),
        ("/imports/submissions?encoding=zlib", "id,title,authors"),
        ("/imports/submissions", r'[{"id": 1, "title": "\u0000", "authors": []}]'),
    ],
    ids=lambda value: ascii(value)[:50],
)
def test_malformed_input_gets_422(draft, path, body):
    draft.refused("POST", path, content=body, code="invalid")


def test_reviews_per_submission_has_a_limit(client):
    answer = client.call(
        "POST", "/v1/rounds", SETTINGS | {"reviews_per_submission": 51}, expect=422
    )
    [fault] = answer.json()["errors"]
    assert fault["message"] == "This can be at most 50."
    assert "less than or equal to 50" in fault["hint"]


def test_brackets_inside_text_are_not_nesting(draft):
    draft.post("/submissions", submission(20, abstract='\\"' + "[{" * 100 + "\\"))


def test_a_body_past_its_limit_is_refused_whether_or_not_it_says_its_length(draft):
    body = b" " * (limits.BODY_BYTES + 1)
    draft.refused("POST", "/tokens", content=body, code="too_large")
    draft.refused("POST", "/tokens", content=iter([body[:9], body[9:]]), code="too_large")
    draft.call("POST", "/tokens", content=body, token=None, expect=401)


def test_too_many_items_values_rows_or_columns(draft):
    cases = {
        "200,000 items": ("/reviewers", "[" + "0," * limits.SUBMISSIONS + "0]"),
        "6,000,000 values": ("/reviewers", "[" + "[]," * limits.JSON_VALUES + "0]"),
        "4,000,000 lines": ("/imports/reviewers", "email" + "\n" * (limits.LINES + 1)),
        "1,000 columns": ("/imports/reviewers", "email" + ",x" * limits.COLUMNS),
    }
    for limit, (path, body) in cases.items():
        assert limit in draft.refused("POST", path, content=body, code="too_large").text


def test_a_workbook_that_unpacks_to_too_much(draft):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as book:
        book.writestr("xl/sharedStrings.xml", bytes(limits.WORKBOOK_BYTES + 1))
    refusal = draft.refused("POST", "/imports/bids", content=packed.getvalue(), code="too_large")
    assert "unpack to 128 MiB" in refusal.text


def test_a_long_list_of_errors_is_cut_short(draft):
    problem = draft.refused("PUT", "/assignments", [{}] * 500_000, code="invalid").json()
    assert len(problem["errors"]) == limits.FAULTS
    assert problem["errors"][-1]["location"] == "body[4999].submission"
    wide = dict.fromkeys(map(str, range(1000)), 0)
    for path, body in (("/tokens", wide), ("/reviewers", [wide])):
        assert len(draft.refused("POST", path, body, code="invalid").json()["errors"]) == 1


def test_a_large_valid_array_goes_in(draft):
    batch = [submission(number, abstract="x" * 1000) for number in range(12, 1500)]
    assert draft.post("/submissions", batch)["created"] == len(batch)


def bodies_full_of_faults(schema, schemas):
    """Yield values for a JSON schema in which each list, map and object holds very many faults."""
    if "$ref" in schema:
        schema = schemas[schema["$ref"].rpartition("/")[2]]
    for choice in schema.get("anyOf", []) + schema.get("oneOf", []):
        yield from bodies_full_of_faults(choice, schemas)
    if schema.get("type") == "array":
        for item in (None, *bodies_full_of_faults(schema["items"], schemas)):
            yield [item] * min(schema["maxItems"], 100_000)
    elif schema.get("type") == "object":
        for width in (90, 50_000):
            yield dict.fromkeys(map(str, range(width)))
        for name, inner in schema.get("properties", {}).items():
            yield from ({name: value} for value in bodies_full_of_faults(inner, schemas))


@pytest.mark.parametrize(
    "route", [route for route in ALL_ROUTES if route.body_field], ids=lambda route: route.name
)
def test_no_body_makes_validation_build_many_more_faults_than_are_listed(client, route):
    document = client.call("GET", "/openapi.json").json()
    [method] = route.methods
    body = document["paths"][route.path_format][method.lower()]["requestBody"]
    schema = body["content"]["application/json"]["schema"]
    bodies = list(bodies_full_of_faults(schema, document["components"]["schemas"]))
    assert bodies
    for value in bodies:
        _, faults = route.body_field.validate(value)
        assert 0 < len(faults) <= 2.1 * limits.FAULTS, str(value)[:100]
