"""Cut a text in any language into the words by which it is matched."""

import re
import unicodedata
from functools import cache
from itertools import pairwise

_UNSPACED = (
    "\u0e00-\u0eff"  # Thai and Lao
    "\u1000-\u109f"  # Burmese
    "\u1780-\u17ff"  # Khmer
    "\u3005-\u3007\u3040-\u30ff"  # Japanese kana
    "\u3400-\u9fff\uf900-\ufaff\U00020000-\U0003ffff"  # Chinese characters
    "\uac00-\ud7a3"  # Korean, which has spaces, but joins particles to its words
)
_ENGLISH_WORD = re.compile("[a-z]{2,}")
# Soft hyphens, joiners and variation selectors, and the dot that folding leaves on a Turkish İ.
_IGNORED = re.compile("[\u00ad\u200c\u200d\u2060\ufe00-\ufe0f\U000e0100-\U000e01ef]|(?<=i)\u0307")


def words(text: str) -> list[str]:
    """List the case-folded words of two letters or more.

    In a script without spaces, every two neighbouring characters count as a word, and so does a
    character that stands alone.
    """
    text = unicodedata.normalize("NFKC", unicodedata.normalize("NFKC", text).casefold())
    if text.isascii():
        return _ENGLISH_WORD.findall(text)
    text = _IGNORED.sub("", text)
    spaced_word, unspaced_run, character = _patterns()
    found = spaced_word.findall(text)
    for run in unspaced_run.findall(text):
        found += [first + second for first, second in pairwise(character.findall(run))] or [run]
    return found


@cache
def _patterns() -> tuple[re.Pattern[str], re.Pattern[str], re.Pattern[str]]:
    """Return the patterns of a word, of a run of characters without spaces, and of one of those.

    Python's own idea of a word ends at a combining mark, such as most vowels of Hindi and Thai.
    """
    marks = "".join(
        character
        for character in map(chr, range(0x300, 0x20000))
        if unicodedata.category(character).startswith("M")
    )
    mark = f"(?:(?![\x00-\u02ff])[{marks}])"  # Looking ahead spares most characters the long list.
    letter = rf"[^\W\d_{_UNSPACED}]"
    unspaced = rf"(?=[^\W\d])[{_UNSPACED}]{mark}*"
    return (
        re.compile(f"{letter}(?:{letter}+|{mark})+"),
        re.compile(f"(?:{unspaced})+"),
        re.compile(unspaced),
    )
