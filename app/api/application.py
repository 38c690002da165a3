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
from app.api.monitoring import Monitoring
from app.api.routes import ALL_ROUTES
from app.api.throttle import Throttle
from app.config import Config
from app.services.access.instance import running_service
from app.services.mailing.sender import sending_mail


def create_app() -> FastAPI:
    """Make the ASGI app. PEERBTS_DATABASE_URL must name a database that has been migrated."""
    config = Config()

    @asynccontextmanager
    async def lifespan(app: FastAPI) -> AsyncIterator[dict[str, Any]]:
        logs.configure(config.log_level)
        assert config.database_url is not None, "`peerbts serve` sets it"
        async with (
            running_service(config, config.database_url) as service,
            sending_mail(service, config.database_url),
        ):
            _collect_garbage_less_often()
            yield {"service": service, "throttle": Throttle(config.rate_limit)}
            await service.cleaners.close()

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
        routes=ALL_ROUTES,
    )
    openapi.install(app)
    pages.install(app)
    problems.install(app)
    app.add_middleware(Monitoring)
    if config.cors_origins:
        app.add_middleware(
            CORSMiddleware,
            allow_origins=config.cors_origins,
            allow_methods=["*"],
            allow_headers=[
                "Authorization",
                "Content-Type",
                "Idempotency-Key",
                "If-Match",
                "If-None-Match",
            ],
            expose_headers=[
                "Content-Disposition",
                "ETag",
                "Retry-After",
                "X-Request-Id",
                "X-Warning",
            ],
        )
    return app


def _collect_garbage_less_often() -> None:
    """Raise the garbage collector's thresholds. A large round is millions of small lists with no
    cycles. By default the collector walks them again and again, and stalls all other requests."""
    gc.freeze()
    gc.set_threshold(100_000, 50, 50)
