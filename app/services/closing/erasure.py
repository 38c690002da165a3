"""Erase a person's name and addresses. The log never held them, so the round still verifies.

A closed round keeps their seats and ballots, under a number. A draft keeps nothing of them.
"""

from app.audit import events
from app.schemas.closing.erasure import Erased, Erasure
from app.services.access import notices, people, tokens
from app.services.access.notices import Part
from app.services.context import Transaction
from app.services.errors import NotFound
from app.services.setup import deletion, submissions


async def erase(tx: Transaction, request: Erasure) -> Erased:
    tx.require_state("draft", "closed")
    person = await people.find_one(tx, request.email)
    if person is None and request.email and (corrected := await people.find(tx, [request.email])):
        [address] = (await people.own_addresses(tx, corrected.values())).values()
        raise NotFound(f"That address was corrected to {address}. Erase that, and both go.")
    addresses, former, revoked = [], [], []
    if person is not None:
        if tx.round.state == "draft":
            await notices.tell_of_losses(tx, "erased", [Part(person, None)])
        former = await people.former_addresses_of(tx, person)  # An author may have listed one.
        addresses = await people.erase(tx, [person])
        revoked = await tokens.revoke_all_of(tx, [person])
    authored = await submissions.erase_author(tx, addresses + former, request.name)
    if not addresses and not authored:
        raise NotFound(
            "Nobody was found. They may be erased already. If they have an address, give that."
        )

    if tx.round.state == "closed":
        tx.log(events.PersonErased(person))
    else:  # The audit format has that event only after the close, so a draft logs the effects.
        tokens.log_revocations(tx, revoked)
        if authored:
            tx.log(events.SubmissionsUpdated(authored))
        if person is not None:
            await deletion.remove_person(tx, person)
    return Erased(addresses=len(addresses), authorships=len(authored))
