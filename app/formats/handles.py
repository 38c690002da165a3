"""Make *handles*: aliases for people whom a file names only by another system's number or user
name. Each holds a space, so none can be mistaken for an address."""

from app.formats.cells.numbers import whole_number

_EASYCHAIR = "EasyChair member "
_SOFTCONF = "Softconf user "


def of_member(number: str) -> str:
    return _EASYCHAIR + str(whole_number(number, "a member's number"))


def of_username(username: str) -> str:
    if not 0 < len(username) <= 100 or not username.isprintable():
        raise ValueError(f"{username!r:.80} is not a user name")
    return _SOFTCONF + username.casefold()


def is_handle(text: str) -> bool:
    return " " in text


def file_that_gives(handle: str) -> str:
    return "committee.csv or reviewer.csv" if handle.startswith(_EASYCHAIR) else "the profiles"
