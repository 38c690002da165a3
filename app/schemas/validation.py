"""Put Pydantic's validation errors in words that can stand beside a form's field."""

from collections.abc import Mapping
from typing import Any

from app.schemas.fields import message_of
from app.schemas.problems import Fault

_SENTENCES = {
    "missing": "This is required.",
    "extra_forbidden": "There is no such field. Check its spelling.",
    "greater_than_equal": "This must be at least {ge:,}.",
    "less_than_equal": "This can be at most {le:,}.",
    "less_than": "This must be less than {lt:,}.",
    "string_type": "This must be text.",
    "string_too_short": "This can't be empty.",
    "string_too_long": "This can have at most {max_length:,} characters.",
    "string_pattern_mismatch": "This is not written in the right form. Check it for stray signs.",
    "too_long": "This can have at most {max_length:,} entries.",
    "list_type": "This must be a list.",
    "literal_error": "This is not one of the choices.",
    **dict.fromkeys(("int_type", "int_parsing", "int_from_float"), "This must be a whole number."),
    **dict.fromkeys(("bool_type", "bool_parsing"), "This must be true or false."),
    **dict.fromkeys(("model_attributes_type", "model_type", "dict_type"), "Give a JSON object."),
}


def fault_of(error: Mapping[str, Any], location: str | None = None) -> Fault:
    """Word one of Pydantic's errors. Its own text, which is more exact, becomes the hint."""
    text = message_of(error)
    if error["type"] in ("value_error", "too_many"):  # Our own validators wrote these.
        return Fault(location=location, message=text)
    sentence = _SENTENCES.get(error["type"], "This is not valid.")
    return Fault(location=location, message=sentence.format(**error.get("ctx", {})), hint=text)
