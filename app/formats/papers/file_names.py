"""Find a submission's id in the name that a conference system gives to its file."""

import re
from collections.abc import Iterator
from typing import Literal, NamedTuple

from app.formats.cells.text import letters_of

_CLUTTER = re.compile(r"(^|/)(__MACOSX/|\.[^/]*$|thumbs\.db$|desktop\.ini$|icon\r$)|/$|^$", re.I)
_EXTENSION = re.compile(r"\.([a-z][a-z0-9]{0,4})$", re.IGNORECASE)
_NUMBER_OF_A_COPY = re.compile(r" ?\(\d{1,2}\)$")
_LONGEST_STEM = 300

# Each of these has the id as its first group.
_FOLDER = re.compile(r"(?:paper[ _-]?(?:id[ _-]?)?)?(\d+)", re.IGNORECASE)
_HOTCRP_EASYCHAIR_OPENREVIEW = re.compile(r"(?:.*[-_ ])?(?:paper|submission)[-_ #]*(\d+)", re.I)
_HOTCRP_OTHER_FIELD = re.compile(r"\S+-(?:paper(?=\d+-)|final)(\d+)(?:-.+)?", re.IGNORECASE)
_PRETALX = re.compile(r"q\d+-([A-Z0-9]+)(?:_\w+)?")
_NUMBER_AND_WORDS = re.compile(r"(\d+)[_ -]+(.+)")

_OTHER_MATTER = re.compile(
    r"suppl|supp$|appendix|attachment|slides|poster|rebuttal|response|cameraready|copyright"
)
_NAMED_BY_ITS_AUTHOR = re.compile(r"\w \w|\b(final|my|draft|new|revised|the)[-_]", re.IGNORECASE)


class Clue(NamedTuple):
    id: str
    kind: Literal["sure", "guess", "other_field"] = "sure"
    """`other_field` marks a file that belongs to the submission, but is not its paper."""
    title: str = ""
    """Words in the name that should be the start of the title."""


def is_clutter(path: str) -> bool:
    """Say whether this is a folder, or something that an operating system put there."""
    return bool(_CLUTTER.search(path.replace("\\", "/")))


def extension_of(path: str) -> str | None:
    found = _EXTENSION.search(path)
    return found[1].lower() if found else None


def stem_of(path: str) -> str:
    """Return the name without its folders, its extension, or the `(1)` of a second download."""
    name = path.replace("\\", "/").rpartition("/")[2]
    return _NUMBER_OF_A_COPY.sub("", _EXTENSION.sub("", name))[-_LONGEST_STEM:].strip()


def uploader_in(path: str) -> str | None:
    """Return the name that a web form adds, as in `any name - Ana Silva.pdf`."""
    _, dash, name = stem_of(path).rpartition(" - ")
    return name if dash else None


def clues_in(path: str) -> Iterator[Clue]:
    """Yield the ids that the path may give, with the most telling first."""
    *folders, _ = path.replace("\\", "/").split("/")
    stem = stem_of(path)
    yield from _in_folders(folders)
    in_numbered_folder = bool(folders) and folders[-1].isdecimal()
    if in_numbered_folder and stem.isdecimal() and stem != folders[-1]:
        yield Clue(folders[-1], "guess")
    yield Clue(stem)
    yield from _in_stem(stem, is_from_a_form=uploader_in(path) is not None)
    if in_numbered_folder:
        yield Clue(folders[-1], "other_field" if is_other_matter(stem) else "guess")


def is_other_matter(words: str) -> bool:
    return bool(_OTHER_MATTER.search(letters_of(words)))


def _in_folders(folders: list[str]) -> Iterator[Clue]:
    """Read CMT's folders, in which the author chose the file's name, and HotCRP's attachments."""
    for folder, inner in zip(folders, [*folders[1:], None], strict=False):
        if attachments := _HOTCRP_OTHER_FIELD.fullmatch(folder[:_LONGEST_STEM]):
            yield Clue(attachments[1], "other_field")
        elif numbered := _FOLDER.fullmatch(folder):
            if inner is not None and is_other_matter(inner):
                yield Clue(numbered[1], "other_field")
            elif letters_of(inner or "") == "submission" or not (inner or folder.isdecimal()):
                yield Clue(numbered[1])


def _in_stem(stem: str, is_from_a_form: bool) -> Iterator[Clue]:
    if is_from_a_form:
        return  # Any number in it is its author's own.
    if found := _PRETALX.fullmatch(stem):
        yield Clue(found[1])
    elif found := _HOTCRP_OTHER_FIELD.fullmatch(stem):
        yield Clue(found[1], "other_field")
    elif found := _HOTCRP_EASYCHAIR_OPENREVIEW.fullmatch(stem):
        before = stem[: found.start(1)].rstrip(" #")
        yield Clue(found[1], "guess" if _NAMED_BY_ITS_AUTHOR.search(before) else "sure")
    if found := _NUMBER_AND_WORDS.fullmatch(stem):
        is_softconfs = found[2].casefold() == "paper"
        yield Clue(found[1], title="" if is_softconfs else found[2])
