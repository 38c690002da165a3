"""The errors that refuse a whole file, as opposed to one of its rows."""

from typing import Unpack

from app.formats.places import Advice, Place
from app.schemas.problems import Fault


class Malformed(Exception):
    """The file can't be read. The message gives the cause and the fix."""

    def __init__(self, message: str, place: Place | None = None, **more: Unpack[Advice]) -> None:
        super().__init__(message)
        self.fault = place.fault(message, **more) if place else Fault(message=message, **more)


class Oversized(Exception):
    """The file exceeds one of the documented limits."""
