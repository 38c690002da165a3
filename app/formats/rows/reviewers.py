"""Read a row that gives a reviewer."""

from pydantic import TypeAdapter

from app.formats import handles
from app.formats.cells.pairing import pair_up
from app.formats.cells.people import split_address
from app.formats.cells.roles import reviewing_of
from app.formats.cells.text import is_no
from app.formats.content import FileContent
from app.formats.rows.row import Row
from app.schemas.addresses import without_look_alikes
from app.schemas.setup.people import Volunteer

_VOLUNTEER = TypeAdapter(Volunteer)


def read_reviewer(content: FileContent, row: Row) -> None:
    roles = ", ".join(row.labels("role"))
    reviewing = reviewing_of(roles)
    is_disabled = not is_no(row.text("disabled"))
    if "member" in row:  # Even one who doesn't review may be named among the conflicts.
        _add_handle(content, row, row.one("member", handles.of_member))
    if is_disabled or reviewing == "no":
        why = "disabled" if is_disabled else roles
        content.remarks.not_reviewing[row.text("email").casefold() or row.full_name()] = why
        return

    emails = row.one("email", content.parse_addresses)
    name = row.full_name() or split_address(row.text("email"))[0]
    if "@" in name and without_look_alikes(name.casefold()) != emails[0]:
        raise ValueError("The name is another address. Give one reviewer a row")
    people = [{"email": emails[0], "name": name}]
    if len(emails) > 1:
        people, is_sure = pair_up(
            [{"name": name}] if name else [], [{"email": one} for one in emails]
        )
        if not is_sure:
            raise ValueError("The names don't match the addresses. Give one reviewer a row")
    for one in people:
        volunteer = _VOLUNTEER.validate_python({"name": ""} | one)
        if "topics" in row:
            volunteer["topics"] = content.topics_within_limits(row.topics())
        content.reviewers.append(volunteer)
        if reviewing == "unsure":
            content.remarks.unsure_roles[one["email"]] = roles
    if "username" in row:
        _add_handle(content, row, row.one("username", handles.of_username))


def read_topic_of_person(content: FileContent, row: Row) -> None:
    """Read a row of a file that has one for each topic of each reviewer."""
    if "member" in row:
        person = row.one("member", handles.of_member)
    else:
        person = row.one("email", content.parse_address)
    position, before = content.topics_of_people.get(person, (content.position, []))
    content.topics_of_people[person] = position, content.topics_within_limits(before + row.topics())


def _add_handle(content: FileContent, row: Row, handle: str) -> None:
    email = row.one("email", content.parse_address)
    if content.handles.setdefault(handle, email) != email:
        raise ValueError(f"Two people are listed as {handle}")
