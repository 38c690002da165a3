"""The routes, grouped by the stages of a round as the services are.

A route's docstring is its text in the API reference. A write commits when its `async with` ends,
which is before the answer leaves.
"""

from app.api.routes import health
from app.api.routes.access import service, tokens
from app.api.routes.assigning import assignments, forecasts, opening
from app.api.routes.closing import acceptances, audit, erasure, exports, release, results
from app.api.routes.mailing import mailings
from app.api.routes.reviewing import ballots, corrections, seat_changes
from app.api.routes.setup import (
    bidding,
    bids,
    call,
    conflicts,
    imports,
    papers,
    people,
    rounds,
    submissions,
)

# A request is matched against the routes in this order, so the busiest come first. A paper's
# path would also fit a submission's route.
_MODULES = [
    *(ballots, papers, health),
    *(rounds, submissions, people, conflicts, bids, bidding, call, imports),
    *(assignments, forecasts, opening, tokens, seat_changes, corrections),
    *(results, release, acceptances, erasure, exports, audit, mailings, service),
]

ALL_ROUTES = [route for module in _MODULES for route in module.routes.routes]
