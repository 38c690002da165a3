"""Decode a file's bytes to text, and refuse the file where its encoding is too uncertain."""

import codecs
import re
import unicodedata
from dataclasses import dataclass

from app.formats.errors import Malformed
from app.formats.places import Advice, Place

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_BINARY_SIGNATURES = {
    b"%PDF": "a PDF",
    b"\x1f\x8b": "compressed with gzip",
}
_CHARACTER_SETS = re.compile(r"utf-|cp\d|iso8859|iso2022|mac-|koi8|gb|big5|shift_jis|euc_|ascii")

# What other code pages look like when they are read as Windows-1252.
_MISREAD_TEXT = re.compile(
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
_REMEDY = "save it as CSV UTF-8, or say which encoding it has"
_ADVICE = Advice(code="encoding_unknown", hint="Name its encoding, as in `?encoding=cp1250`.")


@dataclass(frozen=True)
class Decoded:
    text: str
    encoding: str
    warning: str | None = None


def decode(data: bytes, encoding: str | None) -> Decoded:
    """Decode by the byte-order mark, or else by the `encoding` that the organizer gave.

    With neither, try UTF-16, then UTF-8, and last Windows-1252, which comes with a warning.
    """
    for signature, file_type in _BINARY_SIGNATURES.items():
        if data.startswith(signature):
            raise Malformed(f"This file is {file_type}. Save it as .xlsx or CSV.")
    if name := _evident_encoding(data, encoding):
        return Decoded(_decode_strictly(data, name), name)
    try:
        return Decoded(_normalize(data.decode()), "utf-8")
    except UnicodeDecodeError:
        return _decode_as_windows_1252(data)


def _evident_encoding(data: bytes, stated: str | None) -> str | None:
    for mark, name in _BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return name
    if stated:
        return _character_set_named(stated)
    return _detect_utf16(data)


def _character_set_named(encoding: str) -> str:
    """Return Python's name for the encoding. Codecs such as zlib and rot13 are refused."""
    try:
        name = codecs.lookup(encoding).name
    except (LookupError, ValueError):
        name = ""
    if not _CHARACTER_SETS.match(name) or name == "utf-7":
        raise Malformed(f"{encoding!r} is not the name of an encoding.", **_ADVICE)
    return name


def _detect_utf16(data: bytes) -> str | None:
    """Recognize UTF-16 without a byte-order mark, by the zero bytes among the first 400."""
    start = data[:400]
    even_zeros, odd_zeros = start[0::2].count(0), start[1::2].count(0)
    if max(even_zeros, odd_zeros) * 4 <= len(start):
        return None
    return "utf-16-be" if even_zeros > odd_zeros else "utf-16-le"


def _decode_strictly(data: bytes, encoding: str) -> str:
    try:
        return _normalize(data.decode(encoding))
    except UnicodeDecodeError as error:
        place = _place_after(data[: error.start].decode(encoding, "replace"))
        raise Malformed(f"This is not valid {encoding}, so {_REMEDY}.", place, **_ADVICE) from None


def _decode_as_windows_1252(data: bytes) -> Decoded:
    text = _normalize(data.decode("cp1252", "replace"))
    if misread := _MISREAD_TEXT.search(text):
        raise Malformed(
            "This file is not UTF-8, and in Windows-1252 it would read "
            f"{_word_at(text, misread.start())!r}. If that is right, give its encoding as cp1252. "
            f"If not, {_REMEDY}.",
            _place_after(text[: misread.start()]),
            **_ADVICE,
        )
    non_ascii = re.search(r"[^\x00-\x7f]", text)
    example = _word_at(text, non_ascii.start() if non_ascii else 0)
    warning = (
        f"This file is not UTF-8, and was read as Windows-1252, which gives {example!r}. If that "
        f"is wrong, {_REMEDY}."
    )
    return Decoded(text, "cp1252", warning)


def _place_after(text: str) -> Place:
    return Place(line=text.count("\n") + 1)


def _word_at(text: str, at: int) -> str:
    before = re.split(r'[\s,;"]', text[max(at - 20, 0) : at])[-1]
    return before + re.split(r'[ \t\n,;"]', text[at : at + 20])[0]


def _normalize(text: str) -> str:
    """Unify line ends, compose accents, and drop the byte-order marks of joined files."""
    text = text.rstrip("\0\x1a").replace("\ufeff", "").replace("\r\r\n", "\n")
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    if (nul := text.find("\0")) >= 0:
        raise Malformed("This is not a text file: it holds a NUL byte.", _place_after(text[:nul]))
    return unicodedata.normalize("NFC", text)
