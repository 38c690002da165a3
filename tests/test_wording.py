"""Messages for people hold no API talk. This reads every sentence in the service's source."""

import ast
import re
from pathlib import Path

import pytest

import app
from app.api import problems
from tests.support.wording import api_talk_in

ROOT = Path(app.__file__).parent
PACKAGES = ("api", "assignment", "formats", "schemas", "services")
REFERENCE = {"api/examples.py", "api/openapi.py"}
"""The files whose strings go only into the API reference."""

ONLY_FOR_INTEGRATORS = {
    # The pages never make these mistakes.
    "There is no such route. The API reference is at /docs.",
    "This path doesn't take that method. The API reference is at /docs.",
    "This route takes no query parameters. Options go in the JSON body.",
    "`map` takes FIELD:HEADER, and not …. The fields of … are ….",
    "The round has no seat ….",
    "Seat … is held by …. Change `seat` too.",
    # This is about a column of the file, whose header is that word.
    "a seat's number",
    # Whoever has such a file fetched it from that other system's API.
    "The speakers are only codes. Ask pretalx again, with ?expand=speakers",
    "The authors are hidden. Get the notes again, with details=original",
}
NOT_FOR_PEOPLE = {"hint", "hints", "description", "Misconfigured", "compile", "Layout"}
"""The arguments, variables and calls whose strings are passed over."""
RAW_VALUE = re.compile(r"(_at|deadline|until|\.rule|\.lottery|\.source|\.state)$")
"""How the name of a time, or of a value such as `peer_nomination`, tends to end."""


def name_of(node):
    match node:
        case ast.keyword(arg=name) | ast.Name(id=name) | ast.Attribute(attr=name):
            return name
        case ast.Call(func=ast.Attribute(value=inner, attr="append")):
            return name_of(inner)
        case ast.Call(func=inner) | ast.Assign(targets=[inner]):
            return name_of(inner)
        case ast.Dict(keys=keys) if any(getattr(key, "value", "") == "description" for key in keys):
            return "description"  # It is a JSON schema.


def part_of_a_sentence(node):
    """Return the text of an f-string's part. A value is "…", unless it would come out raw."""
    if isinstance(node, ast.Constant):
        return node.value
    name = ast.unparse(node.value)
    return f"`{name}`" if RAW_VALUE.search(name) else "…"


def sentences_in(node):
    """Yield the strings of several words, but for docstrings and what `NOT_FOR_PEOPLE` names."""
    is_a_docstring = isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)
    if is_a_docstring or isinstance(node, ast.Assert) or name_of(node) in NOT_FOR_PEOPLE:
        return
    if isinstance(node, ast.JoinedStr):
        text = "".join(map(part_of_a_sentence, node.values))
    elif isinstance(node, ast.Constant):
        text = re.sub(r"\{\w+:,\}", "…", str(node.value))
    else:
        for child in ast.iter_child_nodes(node):
            yield from sentences_in(child)
        return
    is_a_list_of_names = re.fullmatch(r"[a-z_, ]+", text) and re.search(r"_|seat reviewer ", text)
    if re.search(r"[A-Za-z]{2} [A-Za-z…`]|[A-Za-z…`] [A-Za-z]{2}", text) and not is_a_list_of_names:
        yield text


def all_messages():
    for package in PACKAGES:
        for file in (ROOT / package).rglob("*.py"):
            if file.relative_to(ROOT).as_posix() not in REFERENCE:
                yield from sentences_in(ast.parse(file.read_text()))
    yield from (refusal().detail for refusal in problems.Refusal.__subclasses__())


def test_only_messages_that_no_page_can_meet_hold_api_talk():
    assert {text for text in all_messages() if api_talk_in(text)} == ONLY_FOR_INTEGRATORS


@pytest.mark.parametrize(
    "source",
    [
        'raise WrongState("There is none. POST to make one.")',
        'warnings.append("Raise `slots` a little.")',
        'message = f"Send {name} to imports/bids instead."',
        'raise Malformed("If that is right, add ?encoding=cp1252.")',
        'found = ["Use the rule impartial_borda instead."]',
        'Fault(message=f"{count} seats sent no ballot.")',
        'raise DeadlinePassed(f"The deadline was {settings.deadline}.")',
        'raise WrongState(f"The rule {settings.rule} has no clusters.")',
    ],
)
def test_api_talk_is_noticed(source):
    [message] = sentences_in(ast.parse(source))
    assert api_talk_in(message)


def test_a_hint_may_hold_api_talk():
    source = 'raise WrongState("Open the round first.", hint="POST to `open` first.")'
    assert list(sentences_in(ast.parse(source))) == ["Open the round first."]
