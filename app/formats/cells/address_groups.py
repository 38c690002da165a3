"""Read addresses that share a domain, as under a paper's title: `{ana, ben}@example.org`."""

import re

from app.schemas import limits
from app.schemas.addresses import address

GROUP = re.compile(
    r"(?<![\w.-])(?!\([^,;|()]*+\) )"  # `Ana (Oslo) @` is no group.
    r"\\?[{\[(<](?P<users>[^{}\[\]()<>@]*+)[}\])>] *+@ *+(?P<domain>[\w.-]*\w)"
)
_BETWEEN_USERS = re.compile(r"[,;|/&\n]|\sand\s")
_PLACEHOLDER = re.compile(r"(first|given)\w*\W(last|family|sur)\w*|name\W(sur|last)name", re.I)


def addresses_in_group(group: re.Match[str]) -> list[str]:
    users = [user.strip() for user in _BETWEEN_USERS.split(group["users"].rstrip("\\"))]
    users = [user for user in users if user]
    if not 0 < len(users) <= limits.AUTHORS or any(map(_PLACEHOLDER.fullmatch, users)):
        raise ValueError(f"{group[0]!r:.80} doesn't say what the addresses are. Write each one out")
    return [address(f"{user}@{group['domain']}") for user in users]
