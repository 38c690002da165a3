"""Why a file can't be read at all."""


class Malformed(Exception):
    """The message names the cause, and the fix."""

    def __init__(self, message: str, line: int | None = None) -> None:
        super().__init__(message)
        self.line = line


class Oversized(Exception):
    """The file is past a stated limit."""
