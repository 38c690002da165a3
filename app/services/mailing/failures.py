"""List the messages that failed for good, and send them again."""

from sqlalchemy import exists, select
from sqlalchemy.orm import aliased

from app.db.expressions import in_round
from app.db.tables import Outbox
from app.schemas.access.mail import NOTICES, WITH_A_LINK
from app.schemas.fields import Page
from app.schemas.mailing.mailings import FailedMessage, Retried
from app.services.access import outbox
from app.services.context import Transaction
from app.services.paging import PageRequest, fetch_page

_OTHER = aliased(Outbox)
_TO_THE_SAME_PERSON = exists().where(in_round(_OTHER), _OTHER.person == Outbox.person)
_WAS_REACHED_SINCE = _TO_THE_SAME_PERSON.where(_OTHER.id > Outbox.id, _OTHER.state == "sent")
_HAD_FAILED_THERE_BEFORE = _TO_THE_SAME_PERSON.where(
    _OTHER.id < Outbox.id, _OTHER.state == "failed", _OTHER.address == Outbox.address
)
# A notice warns an address of what has become of it, so mail to another address doesn't make up for
# it. But nobody is to be warned at an address that was known to be wrong.
_IS_MADE_UP_FOR = (
    _WAS_REACHED_SINCE
    & (Outbox.kind.not_in(NOTICES) | _HAD_FAILED_THERE_BEFORE)
    & Outbox.kind.not_in(["named", "duty_moved"])  # No other message tells a co-author of these.
)

# A guest's address is no business of the organizer's.
IS_LISTED = (Outbox.state == "failed") & Outbox.person.is_not(None) & ~_IS_MADE_UP_FOR
SELECT = select(Outbox.address.label("email"), Outbox.kind, Outbox.error).where(
    in_round(Outbox), IS_LISTED
)
"""Selects the fields of a `FailedMessage`."""


async def list_all(tx: Transaction, paging: PageRequest) -> Page[FailedMessage]:
    return await fetch_page(tx, FailedMessage, SELECT, Outbox.id, paging)


async def retry(tx: Transaction) -> Retried:
    """Queue the listed failures again, and every receipt and notice that failed. Unlike a message
    with a link, those are not replaced by a later one."""
    is_still_owed = IS_LISTED | ((Outbox.state == "failed") & Outbox.kind.not_in(WITH_A_LINK))
    # Release 0.2.0 dropped a receipt when its message failed.
    can_be_written = (Outbox.kind != "receipt") | Outbox.detail.is_not(None)
    return Retried(queued=await outbox.queue_again(tx, is_still_owed & can_be_written))
