"""Simulated titles and abstracts, whose words follow Zipf's law and gather by subject."""

import numpy as np

_VOCABULARY, _WORDS_OF_A_SUBJECT = 300_000, 300
_SYLLABLES = [consonant + vowel for consonant in "bcdfghklmnprstvz" for vowel in "aeiou"]


def simulated_abstracts(n):
    """Yield a title of 9 words and an abstract of about 160.

    Most words are the language's, and the rest those of one of 20 fields and of two of n / 40
    subjects. Some fields and subjects are far larger than others, and a text repeats its own words.
    """
    rng = np.random.default_rng(n)
    spelled = np.array([_spell(rank) for rank in range(_VOCABULARY)], dtype=object)
    language, jargon = _zipf(rng, _VOCABULARY, 1.15), _zipf(rng, _WORDS_OF_A_SUBJECT, 1)
    fields = rng.integers(50, 3_000, (20, _WORDS_OF_A_SUBJECT))
    subjects = rng.integers(200, 5_000 + n // 2, (n // 40 + 1, _WORDS_OF_A_SUBJECT))
    any_subject = _zipf(rng, len(subjects), 0.5)
    for _ in range(n):
        main, second = any_subject(2)
        ranks = np.concatenate(
            [
                language(rng.integers(60, 150)),
                fields[main % len(fields), jargon(20)],
                subjects[main, jargon(18)],
                subjects[second, jargon(7)],
            ]
        )
        words = spelled[rng.permutation(np.concatenate([ranks, rng.choice(ranks, 20)]))]
        yield " ".join(words[:9]), " ".join(words[9:])


def _zipf(rng, size, exponent):
    """Return a function that draws so many ranks below `size`."""
    cumulative = np.cumsum(np.arange(2, size + 2) ** -float(exponent))
    return lambda count: np.searchsorted(cumulative, rng.random(count) * cumulative[-1])


def _spell(rank):
    rest, last = divmod(rank, len(_SYLLABLES))
    return (_spell(rest) + "n" if rest else "") + _SYLLABLES[last]
