"""From a file's bytes to its text, without guessing where a guess could be wrong."""

import codecs
import re
import unicodedata
from dataclasses import dataclass

from app.formats.errors import Malformed

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_NOT_TEXT = {
    b"\xd0\xcf\x11\xe0": "an old Excel workbook, or one with a password",
    b"%PDF": "a PDF",
    b"\x1f\x8b": "compressed with gzip",
}
_CHARACTER_SETS = re.compile(r"utf-|cp\d|iso8859|iso2022|mac-|koi8|gb|big5|shift_jis|euc_|ascii")

# What other code pages look like when they are read as Windows-1252.
_UNLIKE_WESTERN_TEXT = re.compile(
    r"""
      [À-ÿ]{4}                                  # Cyrillic, Greek, Hebrew
    | [a-zß-ÿ][À-ÖØ-ÞŒŠŽŸ]                      # a capital inside a word
    | [A-Z]Ÿ | [A-Z][ŒŠŽ][a-z]
    | [A-Za-z][‚ƒ„†‡ˆ‰‹˜›¡-¬¯±-³µ¶¸-¿][A-Za-z]  # a sign inside a word
    | [¼-¾]?[˜ˆ¨¯¸][A-Za-z˜ˆ¨¯¸] | ƒ[A-Z\x80-ÿ]     # Japanese
    | [ÂÃâ][^\x00-\x7fÀ-ÿ]                      # UTF-8
    | [À-ÿŒŠŽŸœšž][‚ƒ„ˆ‰‹˜›¡-¨¬¯±µ¶¸¼-¿] | [‚ƒ†‡ˆ‰˜¢-¨¬¯µ¶¸¼-¾][À-ÿŒŠŽŸœšž]
    | \ufffd
    """,  # noqa: RUF001
    re.VERBOSE,
)
_ADVICE = "Save it as CSV UTF-8, or name its encoding, as in ?encoding=cp1250."


@dataclass(frozen=True)
class Decoded:
    text: str
    encoding: str
    warning: str | None = None


def decode(data: bytes, encoding: str | None) -> Decoded:
    for mark, what in _NOT_TEXT.items():
        if data.startswith(mark):
            raise Malformed(f"This file is {what}. Save it as .xlsx or CSV.")
    marked = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    if name := marked or (encoding and _known(encoding)) or _unmarked_utf16(data):
        return Decoded(_strictly(data, name), name)
    try:
        return Decoded(_tidy(data.decode()), "utf-8")
    except UnicodeDecodeError:
        return _as_windows_1252(data)


def _known(encoding: str) -> str:
    try:
        name = codecs.lookup(encoding).name
    except (LookupError, ValueError):
        name = ""
    if not _CHARACTER_SETS.match(name) or name == "utf-7":
        raise Malformed(f"{encoding!r} is not the name of a character set.")
    return name


def _unmarked_utf16(data: bytes) -> str | None:
    even, odd = data[0:400:2].count(0), data[1:400:2].count(0)
    if max(even, odd) * 4 <= len(data[:400]):
        return None
    return "utf-16-be" if even > odd else "utf-16-le"


def _strictly(data: bytes, encoding: str) -> str:
    try:
        return _tidy(data.decode(encoding))
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
        raise Malformed(f"This is not valid {encoding}. {_ADVICE}", line) from None


def _as_windows_1252(data: bytes) -> Decoded:
    text = _tidy(data.decode("cp1252", "replace"))
    if odd := _UNLIKE_WESTERN_TEXT.search(text):
        raise Malformed(
            f"This file is not UTF-8, and in Windows-1252 it would read "
            f"{_word_at(text, odd.start())!r}. If that is right, add ?encoding=cp1252. {_ADVICE}",
            text.count("\n", 0, odd.start()) + 1,
        )
    first = re.search(r"[^\x00-\x7f]", text)
    warning = (
        f"This file is not UTF-8, and was read as Windows-1252, which gives "
        f"{_word_at(text, first.start() if first else 0)!r}. If that is wrong: {_ADVICE}"
    )
    return Decoded(text, "cp1252", warning)


def _word_at(text: str, at: int) -> str:
    before = re.split(r'[\s,;"]', text[max(at - 20, 0) : at])[-1]
    return before + re.split(r'[ \t\n,;"]', text[at : at + 20])[0]


def _tidy(text: str) -> str:
    """One kind of line end, composed accents, and no byte-order marks from joined files."""
    text = text.rstrip("\0\x1a").replace("\ufeff", "").replace("\r\r\n", "\n")
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    if (nul := text.find("\0")) >= 0:
        raise Malformed("This is not text: it holds a NUL byte.", text.count("\n", 0, nul) + 1)
    return unicodedata.normalize("NFC", text)
