from app.api.parameters import Paging, PathAddress, PathNumber, Search
from app.api.roles import Organizer
from app.api.routing import documented, router
from app.schemas.batches import Added, OneOrMany, as_list
from app.schemas.fields import Page
from app.schemas.sent_back import OneOrManyOrAnyPage, listed
from app.schemas.setup.people import Alias, NewAlias, Person, Seat, Volunteer
from app.services.errors import WrongState
from app.services.setup import aliases, directory, seats, volunteers

routes = router("Submissions and people")


@routes.post("/reviewers", status_code=201, openapi_extra=documented(WrongState, bulk=True))
async def add_volunteers(caller: Organizer, given: OneOrMany[Volunteer]) -> Added:
    """Adds extra reviewers. Each gets a seat that backs no submission."""
    async with caller.write() as tx:
        return await volunteers.add(tx, as_list(given))


@routes.get("/people")
async def list_people(caller: Organizer, paging: Paging, words: Search = None) -> Page[Person]:
    """Authors, reviewers, and anyone else whose address the round holds."""
    async with caller.read() as tx:
        return await directory.list_all(tx, paging, words)


@routes.get("/people/{email:path}")
async def get_person(caller: Organizer, address: PathAddress) -> Person:
    """Finds a person by their address, or by an alias."""
    async with caller.read() as tx:
        _, person = await directory.get(tx, address)
    return person


@routes.get("/seats")
async def list_seats(caller: Organizer, paging: Paging) -> Page[Seat]:
    async with caller.read() as tx:
        return await seats.list_all(tx, paging)


@routes.delete("/seats/{seat}", status_code=204, openapi_extra=documented(WrongState))
async def remove_volunteer(caller: Organizer, seat: PathNumber) -> None:
    async with caller.write() as tx:
        await volunteers.remove(tx, seat)


@routes.post("/aliases", status_code=201, openapi_extra=documented(WrongState, bulk=True))
async def add_aliases(caller: Organizer, given: OneOrManyOrAnyPage[NewAlias]) -> Added:
    """Joins two addresses of one person. If both are in the round, they merge permanently."""
    async with caller.write() as tx:
        return await aliases.add(tx, listed(given))


@routes.get("/aliases")
async def list_aliases(caller: Organizer, paging: Paging) -> Page[Alias]:
    async with caller.read() as tx:
        return await aliases.list_all(tx, paging)
