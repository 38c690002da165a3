from typing import Literal

from fastapi import Request
from fastapi.responses import PlainTextResponse
from pydantic import BaseModel

from app.api import metrics
from app.api.access import service_of
from app.api.routing import notes, router
from app.db.pool import fetch_promptly
from app.services.errors import Unavailable

routes = router("Service", prefix="")


class Health(BaseModel):
    status: Literal["ok"] = "ok"


@routes.get("/healthz")
async def check_health() -> Health:
    """The process is up."""
    return Health()


@routes.get("/readyz", openapi_extra=notes(Unavailable))
async def check_readiness(request: Request) -> Health:
    """The database answers."""
    await fetch_promptly(service_of(request).pool, "SELECT 1")
    return Health()


@routes.get(
    "/metrics",
    response_class=PlainTextResponse,
    responses={200: {"content": {"text/plain": {"example": "peerbts_requests_in_flight 1.0\n"}}}},
)
async def get_metrics() -> str:
    """For Prometheus."""
    return metrics.exposition().decode()
