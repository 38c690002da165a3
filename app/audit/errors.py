"""The two ways in which verification ends badly."""


class Mismatch(Exception):
    """The files were read, and they do not hold."""


class Unreadable(Exception):
    """A file is not what it should be at all."""


def require(condition: object, message: str) -> None:
    if not condition:
        raise Mismatch(message)
