from typing import Literal

from fastapi import Request
from fastapi.responses import PlainTextResponse
from pydantic import BaseModel
from sqlalchemy import literal, select

from app.api import metrics
from app.api.routing import documented, router
from app.api.state import service_of
from app.db import connections
from app.services.errors import Unavailable

routes = router("Service", prefix="")


class Health(BaseModel):
    status: Literal["ok"] = "ok"


@routes.get("/healthz")
async def check_health() -> Health:
    """The process is up."""
    return Health()


@routes.get("/readyz", openapi_extra=documented(Unavailable))
async def check_readiness(request: Request) -> Health:
    """The database answers."""
    async with connections.quick_query(service_of(request).engine) as conn:
        await conn.execute(select(literal(1)))
    return Health()


@routes.get(
    "/metrics",
    response_class=PlainTextResponse,
    responses={200: {"content": {"text/plain": {"example": "peerbts_requests_in_flight 1.0\n"}}}},
)
async def get_metrics() -> str:
    """The service's metrics, in Prometheus's format."""
    return metrics.render().decode()
