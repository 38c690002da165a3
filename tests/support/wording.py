"""Find what a chair or a reviewer should not have to read in a message."""

import re

_API_TALK = re.compile(
    r"""
      `
    | \b(?:GET|POST|PUT|PATCH|DELETE)\b
    | \?\w+= | \w=\w | \b(?:imports|me|v1|assignments|result)/\w | \s/docs
    | \bbody[.\[] | \bquery\ parameter
    | \b[a-z]+_[a-z_]+\b                # a field's name, or a value such as impartial_borda
    | \d\d:\d\d:[\d.]+[+-]00:00         # a time as Python writes it
    | \b(?i:seat|pool|board|stake)s?\b
    """,
    re.VERBOSE,
)


def api_talk_in(message):
    return _API_TALK.findall(message)
