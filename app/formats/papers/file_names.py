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
_PAPER_AND_NUMBER = re.compile(r"(?:.*[-_ ])?(?:paper|submission)[-_ #]*(\d+)", re.IGNORECASE)
_HOTCRP_OTHER_FIELD = re.compile(r"\S+-(?:paper(?=\d+-)|final)(\d+)(?:-.+)?", re.IGNORECASE)
_PRETALX = re.compile(r"q\d+-([A-Z0-9]+)(?:_\w+)?")
_NUMBER_AND_WORDS = re.compile(r"(\d+)[_ -]+(.+)")

_OTHER_MATTER = r"suppl|supp$|appendi|attachment|rebuttal|reviews$|cameraready|copyright"
_OTHER_FOLDER = re.compile(_OTHER_MATTER)
_OTHER_FILE = re.compile(rf"{_OTHER_MATTER}|slides|poster|response|coverletter")
_AS_AN_AUTHOR_NAMES_IT = re.compile(r"^paper|^(final|my|draft|new|revised)[-_ ]| #?\d+$", re.I)


class Clue(NamedTuple):
    id: str
    kind: Literal["sure", "guess", "other_field"] = "sure"
    """`other_field` marks a file that belongs to the submission, but is not its paper."""
    title: str = ""
    """Words in the name that should be the start of the title."""
    prefix: str = ""
    """Words in the name that should be the conference's, and not an author's name."""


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


def is_other_matter(words: str) -> bool:
    return bool(_OTHER_FILE.search(letters_of(words)))


def is_in_folder_of_other_matter(path: str) -> bool:
    return any(_OTHER_FOLDER.search(letters_of(folder)) for folder in _folders_of(path)[-1:])


def clues_in_folders(path: str) -> Iterator[Clue]:
    """Yield a clue for each numbered folder. It is sure only in CMT's layouts, where the author
    chose the file's own name."""
    folders = _folders_of(path)
    for depth, folder in enumerate(folders, 1):
        below = [letters_of(inner) for inner in folders[depth:]]
        if attachments := _HOTCRP_OTHER_FIELD.fullmatch(folder[:_LONGEST_STEM]):
            yield Clue(attachments[1], "other_field")
        elif numbered := _FOLDER.fullmatch(folder):
            if below == ["submission"] or not (below or folder.isdecimal()):
                yield Clue(numbered[1])
            else:
                yield Clue(numbered[1], "other_field" if below else "guess")


def clues_in_name(path: str) -> Iterator[Clue]:
    """Yield the ids that the file's own name may give, with the most telling first."""
    stem = stem_of(path)
    yield Clue(stem)
    if uploader_in(path) is not None:
        return  # Any number in it is its author's own.
    if found := _PRETALX.fullmatch(stem):
        yield Clue(found[1])
    elif found := _HOTCRP_OTHER_FIELD.fullmatch(stem):
        yield Clue(found[1], "other_field")
    elif found := _PAPER_AND_NUMBER.fullmatch(stem):  # HotCRP, EasyChair and OpenReview.
        prefix = re.split("paper|submission", stem, flags=re.IGNORECASE)[0]
        yield Clue(found[1], "guess" if _AS_AN_AUTHOR_NAMES_IT.search(stem) else "sure", "", prefix)
    if found := _NUMBER_AND_WORDS.fullmatch(stem):
        is_softconfs = found[2].casefold() == "paper"
        yield Clue(found[1], title="" if is_softconfs else found[2])


def _folders_of(path: str) -> list[str]:
    return path.replace("\\", "/").split("/")[:-1]
