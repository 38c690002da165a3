"""Read the people that a cell lists, by name, address or both."""

import re
from typing import Any

from app.formats.cells.address_groups import GROUP, addresses_in_group
from app.formats.cells.pairing import Person, pair_up
from app.formats.cells.text import SPREADSHEET_ERROR, letters_of
from app.schemas.addresses import address

_NOBODY = re.compile(
    r"(?i:\(?(none|nil|no|no co-?authors?|not applicable)\)?\.?)|N/?A|n[/.]?a\.?|[-–—/.]+"
)
_NAME_AND_ADDRESS = re.compile(r"(?P<name>[^<>@]*)[<(\[](?P<email>[^<>()\[\]]*@[^<>()\[\]]*)[>)\]]")
_ADDRESS = re.compile(r"(?<![^\s,<>()\[\]|])([^\s,<>()\[\]|@]*+@[^\s,<>()\[\]|]*|~[^\s,<>()|]+)")
_JOINER = r"(?:[,&|/+]|\b(?i:and|und|et)\b(?!\S))"
# What may follow an address: its closing bracket, a remark in brackets, and the way to the next.
_AFTER_AN_ADDRESS = re.compile(rf"[>)\]*]*\s*(\([^()]*\))?[\s.*]*({_JOINER}\s*)*")
_ENDS_WITH_A_JOINER = re.compile(rf"{_JOINER}$")
_SEPARATOR = re.compile(r"[;\n]")
# Wide, slanted and curled forms of the signs that stand around addresses.
_PUNCTUATION = str.maketrans(
    "\uff0c\u3001\uff1b\uff20\uff1c\u2039\u00ab\u27e8\u3008\uff1e\u203a\u00bb\u27e9\u3009"
    "\uff08\uff09\uff5b\uff5d\uff3b\uff3d\u201c\u201d\u201e",
    ',,;@<<<<<>>>>>(){}[]"""',
)
_SEPARATORS = str.maketrans("\uff0c\uff1b", ",;")
_AROUND_AN_ADDRESS = "'\"*.\u2018\u2019\u201a"
_AROUND_A_GROUP = " ,;:\n<(["
_BRACKETED = re.compile(r"[<(\[](?=[^<>()\[\]@]*+@)[^<>()\[\]]*+[>)\]]")
_IN_BRACES = re.compile(r"\{\s*+([^{}@]*+@[^{}]*+)\}")
_LEADS_TO_A_GROUP = re.compile(r"\b(and|e-?mails?|contacts?)$", re.IGNORECASE)
_STRAY_SPACE = re.compile(r"(?:(?<=[<(\[@])|(?<=mailto:))\s+|(?<!\s)\s++(?=[>)\]@])")
_JOINED_ADDRESSES = re.compile(r"(@[\w.-]+)[&/](?=[\w.+-]+@)")
_PART_OF_AN_ADDRESS = re.compile(r"[@~]|\w\w\.[a-z]{2}|\.[a-z]{2,}>?$|^\{[^}]*$")
_AND = re.compile(r" (?:and|AND|&) ")
_KEYS = {
    "email": ("email", "emailaddress", "mail", "username"),
    "name": ("name", "fullname"),
    "given": ("givenname", "first", "firstname"),
    "family": ("familyname", "last", "lastname"),
}


def parse_address(text: str) -> str:
    return address(split_address(text)[1])


def parse_addresses(text: str) -> list[str]:
    """Parse one address, or a group such as `{ana, ben}@example.org`."""
    group = GROUP.fullmatch(_tidied(text))
    return addresses_in_group(group) if group else [parse_address(text)]


def split_address(text: str) -> tuple[str, str]:
    """Split text such as `Ana Silva <ana@example.org>` into the name, if any, and the address."""
    text = _tidied(text)
    if named := _NAME_AND_ADDRESS.fullmatch(text):
        return named["name"].strip(' "'), named["email"].removeprefix("mailto:")
    return "", text.strip(_AROUND_AN_ADDRESS).removeprefix("mailto:")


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
    if isinstance(cell, list):
        return [found for item in cell for found in _people_in_item(item)]
    return _people_in_text(cell)


def _tidied(text: str) -> str:
    """Put plain punctuation around the text's addresses, and no spaces inside their brackets."""
    if not text.isascii():
        has_address = "@" in text or "\N{FULLWIDTH COMMERCIAL AT}" in text
        text = text.translate(_PUNCTUATION if has_address else _SEPARATORS)
    text = _IN_BRACES.sub(r"\1", text) if "{" in text else text
    return _BRACKETED.sub(lambda inside: _STRAY_SPACE.sub("", inside[0]), text)


def _people_in_text(text: str) -> list[Person]:
    """Read the text's groups of addresses, and the people before and after each."""
    text, start = _tidied(text), 0
    found: list[Person] = []
    for group in GROUP.finditer(text):
        lead = _LEADS_TO_A_GROUP.sub("", text[start : group.start()].strip(_AROUND_A_GROUP))
        before = _people_in_lines(lead.strip(_AROUND_A_GROUP))
        addresses = [{"email": email} for email in addresses_in_group(group)]
        # The names that stand right before a group are those of its members.
        first = max((at for at, one in enumerate(before, 1) if "email" in one), default=0)
        found += before[:first] + pair_up(before[first:], addresses).people
        start = group.end()
        start = after.end() if (after := _AFTER_AN_ADDRESS.match(text, start)) else start
    if not found:
        return _people_in_lines(text)
    rest = text[start:].lstrip(";\n")
    return found + (_people_in_lines(rest) if rest else [])


def _people_in_lines(text: str) -> list[Person]:
    return [found for line in _SEPARATOR.split(text) for found in _people_in_line(line)]


def _people_in_item(item: Any) -> list[Person]:
    if isinstance(item, dict):
        return [_person_in_object(item)]
    if not isinstance(item, str):
        raise ValueError("An author should be an object with a name or an address")
    return _people_in_text(item) if "@" in item else _people_in_line(item)


def _people_in_line(line: str) -> list[Person]:
    text = line.strip()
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
    if re.search(r"<\w", name):  # Ana Silva <ana silva@example.org>
        raise ValueError(f"{name.rpartition('<')[2] + ' ' + email!r:.80} is not an e-mail address")
    is_marked_off = name.endswith(tuple("<([:-–"))
    name = name.rstrip("<([:-– ").strip('"')
    if name and not is_marked_off:
        _by_name(name)  # `ana silva@example.org` is a slip, and not a name and an address.
    return [*map(_by_name, others), person(name, email)]


def _names_in(text: str) -> list[Person]:
    return [_by_name(name.strip()) for name in _AND.split(text) if name.strip(" ,.")]


def _by_name(text: str) -> Person:
    """Take text for a name. One lower-case word, or a domain, is taken for a mistyped address."""
    if (" " not in text and text.islower()) or _PART_OF_AN_ADDRESS.search(text):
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
