"""Reduce text to its words, without letter case, accents or punctuation."""

import re
import unicodedata
from functools import lru_cache

_BEYOND_ASCII = re.compile(r"[^\x00-\x7f]")
_PUNCTUATION = bytes(code for code in range(128) if not chr(code).isalnum())
_AS_SPACES = bytes.maketrans(_PUNCTUATION, b" " * len(_PUNCTUATION))
_WITHOUT_A_DECOMPOSITION = str.maketrans(
    {"ø": "o", "ł": "l", "đ": "d", "ð": "d", "þ": "th", "æ": "ae", "œ": "oe", "\u0131": "i"}
    | dict.fromkeys("\u2018\u2019\u02bb\u02bc", "'")
)
_SPELT_OUT = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "ø": "oe", "å": "aa"})


def words_in(text: str) -> list[str]:
    """Split text into plain words: `O'Brien-Núñez` gives `obrien` and `nunez`."""
    return _plain(text).translate(_AS_SPACES, b"'").decode().split()


def letters_in(text: str) -> str:
    """Return the text's plain words with nothing between them."""
    return _plain(text).translate(None, _PUNCTUATION).decode()


def spellings_of(text: str) -> set[str]:
    """Return the text, and also `Mueller` for `Müller`, since addresses and links have either."""
    if text.isascii():
        return {text}
    lower = unicodedata.normalize("NFC", text).lower()
    spelt_out = lower.translate(_SPELT_OUT)
    return {text} if spelt_out == lower else {text, spelt_out}


def _plain(text: str) -> bytes:
    """Drop case and accents. The result is bytes, which translate many times faster than text."""
    if not text.isascii():
        composed = unicodedata.normalize("NFC", text)
        text = _BEYOND_ASCII.sub(lambda found: _plain_character(found[0]), composed)
    return text.encode().lower()


@lru_cache(maxsize=1 << 14)
def _plain_character(character: str) -> str:
    if unicodedata.category(character) == "No":  # Such as the mark of a footnote.
        return " "
    parts = unicodedata.normalize("NFKD", character).casefold().translate(_WITHOUT_A_DECOMPOSITION)
    kept = (
        part if part == "'" or unicodedata.category(part)[0] in "LMN" else " "
        for part in parts
        if not "\u0300" <= part <= "\u036f" and unicodedata.category(part) != "Cf"
    )
    return "".join(kept)
