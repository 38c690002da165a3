"""The kinds of value that requests are made of. Each is tidied in this one place."""

import re
import unicodedata
from collections.abc import Mapping
from datetime import UTC, date, datetime, time, timedelta, timezone
from decimal import ROUND_HALF_EVEN, Decimal
from typing import Annotated, Any, Generic, Literal, TypeVar

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainSerializer,
    StringConstraints,
    WithJsonSchema,
    model_validator,
)

from app.mechanism.model import SCALE
from app.schemas import limits
from app.schemas.addresses import address

T = TypeVar("T")

_MOST_FIELDS = 100

NO_OTHER_FIELDS = ConfigDict(extra="forbid")

Separator = Literal["comma", "semicolon"]
"""Between the cells of a CSV file that the service writes."""


def refuse_if_too_wide(value: Any) -> Any:
    """Refuse an object with very many fields, at once. Otherwise each unknown field would be a
    fault of its own, and a body could hold a million."""
    if isinstance(value, dict) and len(value) > _MOST_FIELDS:
        raise ValueError("An object here has far more fields than any that the API takes")
    return value


NOT_TOO_WIDE = BeforeValidator(refuse_if_too_wide)


def at_most_keys(most: int) -> BeforeValidator:
    """Refuse a map with too many keys at once. Pydantic would first validate every entry."""

    def check(value: Any) -> Any:
        if isinstance(value, dict) and len(value) > most:
            raise ValueError(f"This may have {most:,} entries at most")
        return value

    return BeforeValidator(check)


class Input(BaseModel):
    model_config = NO_OTHER_FIELDS

    _refuse_if_too_wide = model_validator(mode="before")(refuse_if_too_wide)


class Page(BaseModel, Generic[T]):
    items: list[T]
    next: str | None = Field(description="Pass it as `after` for the next page; null on the last.")


def _no_nul(text: str) -> str:
    if "\0" in text:
        raise ValueError("Text may not hold the invisible character NUL")
    return text


def _text(longest: int, shortest: int = 0) -> StringConstraints:
    return StringConstraints(strip_whitespace=True, min_length=shortest, max_length=longest)


_STORABLE = AfterValidator(_no_nul)
Name = Annotated[str, _text(limits.NAME_LENGTH), _STORABLE]
Title = Annotated[str, _text(limits.TITLE_LENGTH, 1), _STORABLE]
Url = Annotated[str, _text(limits.URL_LENGTH), _STORABLE]
Text = Annotated[str, _text(limits.TEXT_LENGTH), _STORABLE]


def distinct_topics(topics: list[str]) -> list[str]:
    """Keep the first spelling of each topic, with single spaces, whatever its letter case."""
    tidied = (unicodedata.normalize("NFC", " ".join(topic.split())) for topic in topics)
    first_spellings: dict[str, str] = {}
    for topic in filter(None, tidied):
        first_spellings.setdefault(topic.casefold(), topic)
    return list(first_spellings.values())


Topics = Annotated[
    list[Annotated[str, _text(limits.TOPIC_LENGTH), _STORABLE]],
    Field(max_length=limits.TOPICS, fail_fast=True),
    AfterValidator(distinct_topics),
]


def optional() -> Any:
    """Let a field be left out, without making null a valid value or showing a default."""
    return Field(default_factory=lambda: None)


_CONTROL = re.compile(r"[\x00-\x1f\x7f]")


def submission_id(value: Any) -> str:
    if type(value) not in (str, int):
        raise ValueError("A submission's id is text or a whole number")
    text = str(value).strip()
    if not 0 < len(text) <= limits.ID_LENGTH or _CONTROL.search(text):
        raise ValueError(
            f"A submission's id has 1 to {limits.ID_LENGTH} characters, and no control character"
        )
    return text


_ID_SCHEMA = {"type": ["string", "integer"], "minLength": 1, "maxLength": limits.ID_LENGTH}
SubmissionId = Annotated[
    str, BeforeValidator(submission_id), WithJsonSchema(_ID_SCHEMA, mode="validation")
]

Address = Annotated[
    str,
    AfterValidator(address),
    Field(
        description="An e-mail address in any letter case, or an OpenReview profile id.",
        json_schema_extra={"pattern": r"^ *([^ @]+@[^ @]+\.[^ @]+|~[^ @]+[0-9]) *$"},
    ),
]


def _takes_mail(text: str) -> str:
    if "@" not in text:
        raise ValueError("This must be an e-mail address")
    return text


MailAddress = Annotated[
    str,
    AfterValidator(address),
    AfterValidator(_takes_mail),
    Field(json_schema_extra={"pattern": r"^ *[^ @]+@[^ @]+\.[^ @]+ *$"}),
]


def _refuse_bool_or_decimal(value: Any) -> Any:
    if isinstance(value, bool | Decimal):
        raise ValueError("This must be a whole number")
    return value


Number = Annotated[int, Field(ge=0, le=2**31 - 1), BeforeValidator(_refuse_bool_or_decimal)]
"""The id of a seat or a token."""


def four_decimals(value: Any, low: int, high: int) -> Decimal:
    """Check a number's range, and round it half to even on the digits as they were written."""
    if type(value) not in (int, float, Decimal):
        raise ValueError("This must be a number")
    number = Decimal(repr(value)) if isinstance(value, float) else Decimal(value)
    if not (number.is_finite() and low <= number <= high):
        raise ValueError(f"This must be from {low:,} to {high:,}")
    return number.quantize(Decimal("0.0001"), ROUND_HALF_EVEN)


def scaled(number: Decimal) -> int:
    """Return a number of four decimals as a whole number of 1/SCALE."""
    return int(number * SCALE)


Chance = Annotated[
    Decimal,
    BeforeValidator(lambda value: four_decimals(value, 0, 1)),
    PlainSerializer(float),
    WithJsonSchema({"type": "number", "minimum": 0, "maximum": 1}),
]

_MOMENT = re.compile(
    r"(?P<day>\d{4}-\d\d-\d\d)(?:[T ](?P<time>\d\d:\d\d(?::\d\d(?:\.\d{1,9})?)?))?"
    r" ?(?P<zone>Z|UTC|AoE|[+-]\d\d:?\d\d)?",
    re.IGNORECASE | re.ASCII,
)
_ZONES = {"z": UTC, "utc": UTC, "aoe": timezone(timedelta(hours=-12))}


def _moment(value: Any) -> datetime:
    """Read a time that has a zone. A date with no time of day means the end of that day."""
    if isinstance(value, datetime):
        return value
    match = _MOMENT.fullmatch(value.strip()) if isinstance(value, str) else None
    if match is None:
        raise ValueError("Give a time like 2027-03-01T17:00:00+05:30, or 2027-03-01 AoE")
    if match["zone"] is None:
        raise ValueError("This time has no time zone. Add Z, an offset such as +05:30, or AoE")
    day = date.fromisoformat(match["day"])
    if not 2001 <= day.year < 8999:
        raise ValueError("The year is out of range")
    zone = _ZONES.get(match["zone"].lower()) or datetime.strptime(match["zone"], "%z").tzinfo
    clock = time.fromisoformat(match["time"]) if match["time"] else time.max
    return datetime.combine(day, clock, zone).astimezone(UTC)


_MOMENT_SCHEMA = {
    "type": "string",
    "description": "RFC 3339 with a zone, or `2027-03-01 AoE`. A date lasts to its end.",
    "examples": ["2027-03-01T17:00:00+05:30", "2027-03-01 AoE"],
}
Moment = Annotated[
    datetime, BeforeValidator(_moment), WithJsonSchema(_MOMENT_SCHEMA, mode="validation")
]


def message_of(error: Mapping[str, Any]) -> str:
    """Return the text of one of Pydantic's errors, as a sentence."""
    return f"{error['msg'].removeprefix('Value error, ')}."
