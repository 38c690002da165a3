from typing import Annotated

from fastapi import Body

from app.api.parameters import Paging, Search
from app.api.roles import Reviewer
from app.api.routing import documented, router
from app.schemas.fields import Page
from app.schemas.sent_back import ManyOrAnyPage, listed
from app.schemas.setup.bidding import BidsSaved, MyBid, MyTopics, NewTopics, OpenToBids
from app.services.errors import DeadlinePassed, WrongState
from app.services.setup import bidding

routes = router("Bidding")


@routes.get("/me/bids", openapi_extra=documented(WrongState, DeadlinePassed))
async def list_my_bids(caller: Reviewer, paging: Paging, words: Search = None) -> Page[OpenToBids]:
    """Every submission but your own, with your bid on it."""
    async with caller.read() as tx:
        return await bidding.list_submissions(tx, paging, words)


@routes.put("/me/bids", openapi_extra=documented(WrongState, DeadlinePassed))
async def place_my_bids(
    caller: Reviewer, given: Annotated[ManyOrAnyPage[MyBid], Body()]
) -> BidsSaved:
    """Saves these bids. Your others stay, as do the organizer's conflicts and forced pairs. What
    `GET` gives may be sent back as it is."""
    async with caller.write() as tx:
        return await bidding.place(tx, listed(given))


@routes.get("/me/topics", openapi_extra=documented(WrongState, DeadlinePassed))
async def get_my_topics(caller: Reviewer) -> MyTopics:
    async with caller.read() as tx:
        return await bidding.get_topics(tx)


@routes.put("/me/topics", openapi_extra=documented(WrongState, DeadlinePassed))
async def set_my_topics(caller: Reviewer, given: NewTopics) -> MyTopics:
    """Sets your topics. They count where you have no bid, if the organizer assigns by topics."""
    async with caller.write() as tx:
        return await bidding.set_topics(tx, given.topics)
