"""Put the app together."""

import gc
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from importlib.metadata import version
from typing import Any

from fastapi import FastAPI
from fastapi.middleware.cors import CORSMiddleware
from fastapi_offline import FastAPIOffline

from app.api import logs, openapi, pages, problems
from app.api.observation import Observation
from app.api.routes import (
    aftermath,
    assignments,
    audit,
    ballots,
    committee,
    files,
    health,
    mishaps,
    results,
    rounds,
    tokens,
)
from app.api.throttle import Throttle
from app.config import Config
from app.services.ballot_box import BallotBox
from app.services.instance import running_service

# Routes are tried in this order, so the busiest come first.
ROUTERS = [
    ballots.routes,
    health.routes,
    rounds.routes,
    committee.routes,
    assignments.routes,
    files.routes,
    tokens.routes,
    mishaps.routes,
    results.routes,
    aftermath.routes,
    audit.routes,
]


def create_app() -> FastAPI:
    """The ASGI app. PEERBTS_DATABASE_URL must name a database that has been migrated."""
    config = Config()

    @asynccontextmanager
    async def lifespan(app: FastAPI) -> AsyncIterator[dict[str, Any]]:
        logs.configure(config.log_level)
        assert config.database_url is not None, "`peerbts serve` sets it"
        async with running_service(config, config.database_url) as service:
            _calm_the_collector()
            yield {
                "service": service,
                "ballot_box": BallotBox(),
                "throttle": Throttle(config.rate_limit),
            }

    app = FastAPIOffline(
        title="PeerBTS",
        version=version("peerbts"),
        description=openapi.DESCRIPTION,
        openapi_tags=[{"name": name} for name in openapi.SECTIONS],
        lifespan=lifespan,
        redoc_url=None,
        redirect_slashes=False,
        separate_input_output_schemas=False,
        swagger_ui_parameters={"validatorUrl": None, "docExpansion": "list"},
        routes=[route for router in ROUTERS for route in router.routes],
    )
    openapi.install(app)
    pages.install(app)
    problems.install(app)
    app.add_middleware(Observation)
    if config.cors_origins:
        app.add_middleware(
            CORSMiddleware,
            allow_origins=config.cors_origins,
            allow_methods=["*"],
            allow_headers=["Authorization", "Content-Type", "Idempotency-Key", "If-Match"],
            expose_headers=["Content-Disposition", "ETag", "Retry-After", "X-Request-Id"],
        )
    return app


def _calm_the_collector() -> None:
    """A large round is millions of small lists and no cycles. At Python's default thresholds the
    collector walks them again and again, and every walk stalls all other requests."""
    gc.freeze()
    gc.set_threshold(100_000, 50, 50)
