"""Read the people that a cell lists, by name, address or both."""

import re
from typing import Any

from app.formats.cells.text import SPREADSHEET_ERROR, letters_of
from app.schemas.addresses import address

Person = dict[str, str]
"""An author as the API takes one: `email`, `name`, or both. It is empty for a blank in a list."""

_NOBODY = re.compile(
    r"(?i:\(?(none|nil|no|no co-?authors?|not applicable)\)?\.?)|N/?A|n[/.]?a\.?|[-–—/.]+"
)
_NAME_AND_ADDRESS = re.compile(r"(?P<name>[^<>@]*)[<(](?P<email>[^<>()]*@[^<>()]*)[>)]")
_ADDRESS = re.compile(r"(?<![^\s,<>()\[\]|])([^\s,<>()\[\]|@]*+@[^\s,<>()\[\]|]*|~[^\s,<>()|]+)")
_JOINER = r"(?:[,&|/+]|\b(?i:and|und|et)\b(?!\S))"
# What may follow an address: its closing bracket, a remark in brackets, and the way to the next.
_AFTER_AN_ADDRESS = re.compile(rf"[>)\]*]*\s*(\([^()]*\))?[\s.*]*({_JOINER}\s*)*")
_ENDS_WITH_A_JOINER = re.compile(rf"{_JOINER}$")
_SEPARATOR = re.compile(r"[;\n\N{FULLWIDTH SEMICOLON}]")
_WIDE_COMMA = "\N{FULLWIDTH COMMA}"
_JOINED_ADDRESSES = re.compile(r"(@[\w.-]+)[&/](?=[\w.+-]+@)")
_AND = re.compile(r" (?:and|AND|&) ")
_KEYS = {
    "email": ("email", "emailaddress", "mail", "username"),
    "name": ("name", "fullname"),
    "given": ("givenname", "first", "firstname"),
    "family": ("familyname", "last", "lastname"),
}


def parse_address(text: str) -> str:
    return address(split_address(text)[1])


def split_address(text: str) -> tuple[str, str]:
    """Split text such as `Ana Silva <ana@example.org>` into the name, if any, and the address."""
    if named := _NAME_AND_ADDRESS.fullmatch(text):
        return named["name"].strip(' "'), named["email"].removeprefix("mailto:")
    return "", text.strip("'\"*.").removeprefix("mailto:")


def person(name: str, email: str) -> Person:
    """Return the person, without whichever part is empty."""
    found = {"email": parse_address(email)} if email else {}
    return found | {"name": name} if name else found


def people_in(cell: Any) -> list[Person]:
    """Parse a JSON list of people, or a cell that lists them.

    Semicolons and line ends always separate people. Commas and `and` do so only beside an
    address, since a name may hold them too.
    """
    if isinstance(cell, dict):
        raise ValueError("People should be given as a JSON list, or as text")
    items = cell if isinstance(cell, list) else _SEPARATOR.split(cell.replace(_WIDE_COMMA, ","))
    return [found for item in items for found in _people_in_item(item)]


def split_names(cell: Any) -> Any:
    """Split a cell such as `Ana Silva, Ben Okafor and Chen Wei`, unless it holds addresses."""
    if not isinstance(cell, str) or "@" in cell:
        return cell
    names = (name.strip() for name in re.split(r",(?! *(?:Jr|Sr|II|III)\b)|[;\n|]| and ", cell))
    return [{"name": name} for name in names if name]


def _people_in_item(item: Any) -> list[Person]:
    if isinstance(item, dict):
        return [_person_in_object(item)]
    if not isinstance(item, str):
        raise ValueError("An author should be an object with a name or an address")
    text = item.strip()
    if text.count("@") > 1:
        text = _JOINED_ADDRESSES.sub(r"\1, ", text)
    elif _ADDRESS.fullmatch(text):  # The usual case, and much the quickest.
        return [{"email": parse_address(text)}]
    if not text or _NOBODY.fullmatch(text):
        return [{}]
    if SPREADSHEET_ERROR.fullmatch(text):
        raise ValueError(f"{text} is a spreadsheet's error, and not a name or an address")

    before, *rest = _ADDRESS.split(text)
    found: list[Person] = []
    for email, after in zip(rest[::2], rest[1::2], strict=True):
        found += _people_up_to(email, before.strip())
        before = _AFTER_AN_ADDRESS.sub("", after, count=1)
    return found + _names_in(before) if rest else [_by_name(text)]


def _people_up_to(email: str, before: str) -> list[Person]:
    """Read an address with the text before it, which may end in its owner's name."""
    if before.count("(") > before.count(")"):  # Ana Silva (Example Labs, ana@example.org)
        before = before.rpartition("(")[0] + "("
    if _ENDS_WITH_A_JOINER.search(before):
        return [*_names_in(_ENDS_WITH_A_JOINER.sub("", before)), person("", email)]
    *others, name = _AND.split(before)
    is_marked_off = name.endswith(tuple("<([:-–"))
    name = name.rstrip("<([:-– ").strip('"')
    if name and not is_marked_off:
        _by_name(name)  # `ana silva@example.org` is a slip, and not a name and an address.
    return [*map(_by_name, others), person(name, email)]


def _names_in(text: str) -> list[Person]:
    return [_by_name(name.strip()) for name in _AND.split(text) if name.strip(" ,.")]


def _by_name(text: str) -> Person:
    """Take text for a name. One lower-case word, or a domain, is taken for a mistyped address."""
    if (" " not in text and text.islower()) or re.search(r"[@~]|\w\w\.[a-z]{2}|\.[a-z]{2,}$", text):
        raise ValueError(f"{text!r:.80} is not an e-mail address")
    return {"name": text}


def _person_in_object(item: dict[str, Any]) -> Person:
    """Read a JSON object's name and address, and pass over the rest, such as an affiliation."""
    values = {letters_of(key): value for key, value in item.items() if value is not None}

    def part(which: str) -> str:
        value = next((values[key] for key in _KEYS[which] if values.get(key)), "")
        if not isinstance(value, str):
            raise ValueError(f"An author's {_KEYS[which][0]} should be text")
        return value.strip()

    email = part("email")
    if not values.get("email") and not re.search("[@~]", email):
        email = ""  # Only OpenReview's user names can stand for an address.
    if not email:
        for key, value in item.items():
            if isinstance(value, str) and re.fullmatch(r"[^\s@]+@[^\s@]+", value):
                raise ValueError(f"An author's address goes under 'email', and not {key!r:.80}")
    return person(f"{part('given')} {part('family')}".strip() or part("name"), email)
