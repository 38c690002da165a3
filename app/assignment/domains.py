"""Work out the institution behind an e-mail address, as far as its domain tells."""

from collections.abc import Iterable, Mapping
from functools import cache

from publicsuffixlist import PublicSuffixList

from app.groups import linked

# These hand out addresses to anyone, under many country endings.
_PUBLIC_PROVIDERS = frozenset(
    """
    126 139 163 aliyun aol bluewin btinternet comcast daum duck fastmail foxmail free freenet gmail
    gmx googlemail hanmail hey hotmail hushmail icloud inbox interia laposte libero live mac mail
    mailbox me msn nate naver o2 onet orange outlook pm posteo proton protonmail qq rambler
    rediffmail rocketmail seznam sina sohu t-online tuta tutanota ukr uol verizon walla wanadoo web
    wp ya yahoo yandex yeah ymail zoho zohomail
    """.split()  # noqa: SIM905
)
_SOCIETIES = frozenset({"acm.org", "computer.org", "ieee.org"})


def leading_domains(institutions: Iterable[Iterable[str]]) -> dict[str, str]:
    """Map each listed domain to the first of its institution's, by the alphabet. Lists that overlap
    are one institution."""
    leading: dict[str, str] = {}
    for group in linked([registered_domain(host) for host in hosts] for hosts in institutions):
        leading |= dict.fromkeys(group, min(group))
    return leading


def institution(email: str, leading: Mapping[str, str] | None = None) -> str | None:
    """Return the domain of the address's institution: `ox.ac.uk` for `ana@cs.ox.ac.uk`.

    An address at a public mail provider or a professional society has none, unless `leading` lists
    its domain.
    """
    _, at, host = email.rpartition("@")
    domain = registered_domain(host) if at else None
    if leading and domain and domain in leading:
        return leading[domain]
    if domain is None or domain in _SOCIETIES:
        return None
    name, _, ending = domain.partition(".")
    academic = ending.partition(".")[0] in ("edu", "ac")
    return None if name in _PUBLIC_PROVIDERS and not academic else domain


def registered_domain(host: str) -> str:
    """Strip the subdomains from a host name, going by the Public Suffix List."""
    return str(_suffixes().privatesuffix(host) or host)


@cache
def _suffixes() -> PublicSuffixList:
    return PublicSuffixList(only_icann=True)
