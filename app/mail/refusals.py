"""Tell from a mail server's answer whether it is about the recipient, or about our own account.

The code alone doesn't say. Gmail reports a used-up daily limit with a 550, as it does an unknown
address, and Postfix refuses a sender only once it has been told the recipient.
"""

import re

NO_ADDRESS = "This is no e-mail address. Correct it, and send again."


class NotTaken(Exception):
    """The message was not taken. The text says why."""

    def __init__(
        self, reason: str, *, is_unexplained: bool = False, may_have_arrived: bool = False
    ) -> None:
        super().__init__(reason)
        self.is_unexplained = is_unexplained
        """Nothing shows whose fault it is, so it is the recipient's until many fail in a row."""
        self.may_have_arrived = may_have_arrived
        """The connection broke when the server may have had the whole message."""


class Undeliverable(NotTaken):
    """The message will never arrive."""


class Deferred(NotTaken):
    """The server wants this message later."""


class Outage(NotTaken):
    """No message can be sent now. That is the operator's matter, and no fault of any message."""


class SeemingOutage(Outage):
    """The answer reads like one about our account, but came for one recipient or message."""


def _any_of(*patterns: str) -> re.Pattern[str]:
    return re.compile("|".join(patterns), re.IGNORECASE | re.DOTALL)


# `refusal_of` tries these in order. So a sender who is "unknown" is our fault, and a mailbox that
# is "over quota" is theirs. The numbers are the status codes of RFC 3463, and Microsoft's own.
_PLAINLY_ABOUT_THE_RECIPIENT = _any_of(
    r"^\d{3} [45]\.(1\.([1236]|10)|3\.4|6\.7|7\.13[3-6])\b(?!.*<sender>)",
    r"^550 5\.4\.1 .*recipient address rejected",
    r"\bgr[ae]y-?list|\bmessage (size|too (big|large))",
)
_ABOUT_THE_SENDER = _any_of(
    r"^\d{3} [45]\.(1\.[78]|4\.5|7\.8|7\.[57]\d\d)\b",
    r"^53[0458] ",  # Signing in.
    r"STOREDRV\.Submission|SendAs",  # Microsoft 365.
    r"\bsender|\bsending (limit|quota|rate|paused|suspended)|\bconfiguration set\b",
    r"\b(mail from|from address|from domain|your account|client host|helo|credentials)\b",
    r"\bauthenticat|\bnot authorized\b",
    r"\brelay(ing)? (access )?(denied|not permitted)|unable to relay",
    r"not verified(?!.*<recipient>)",  # SES says this of recipients too, in its sandbox.
)
_THEM = r"(user|mailbox|recipient|address|domain)"
_ABOUT_THE_RECIPIENT = _any_of(
    r"^\d{3} [45]\.2\.2\b|^\d{3} 5\.2\.[13]\b",
    rf"\b(no such|unknown|invalid|bad|illegal) (local )?{_THEM}",
    rf"\b{_THEM}>? (is |was )?(unknown|not found|unavailable|full|does(n't| not) exist)",
    r"\bover quota|\bmailbox\b.*\b(quota|disabled)|<recipient>\W*account",
    r"unroute?able|(trying|tried) to (contact|reach)",
)
_ABOUT_THE_SPEED = _any_of(r"throttl|\brate\b|too (many|fast|quickly)")
_ABOUT_A_LIMIT = _any_of(
    r"quota|\blimit|\bcredits\b",
    r"\baccount\b.*\b(suspended|paused|blocked|locked|disabled|not (yet )?activated)",
)


def refusal_of(code: int, text: str, sender: str, recipient: str) -> NotTaken:
    """Classify the server's answer to a recipient or to a message."""
    answer = f"{code} {text}"
    words = re.sub(r"https?://\S+", "", answer)
    for address, role in ((recipient, "<recipient>"), (sender, "<sender>")):
        whole_address = rf"(?<![\w.+-]){re.escape(address)}(?!\.?[\w-])"
        words = re.sub(whole_address, role, words, flags=re.IGNORECASE)

    of_this_message = Undeliverable if code >= 500 else Deferred
    is_ours = _ABOUT_THE_SENDER.search(words)
    if _PLAINLY_ABOUT_THE_RECIPIENT.search(words) or (
        _ABOUT_THE_RECIPIENT.search(words) and not is_ours
    ):
        return of_this_message(answer)
    if _ABOUT_THE_SPEED.search(words):
        return Outage(about_the_account(answer))
    if is_ours or _ABOUT_A_LIMIT.search(words):
        return SeemingOutage(about_the_account(answer))
    return of_this_message(answer, is_unexplained=True)


def about_the_account(answer: str) -> str:
    return (
        "The mail server takes no mail from this service's account or sender for now. A limit "
        "passes by itself. Anything else is for the operator, who should check the account and "
        f"PEERBTS_MAIL_FROM. The server said: {answer}"
    )
