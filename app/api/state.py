"""Get at what the worker keeps for its requests, with types."""

from contextlib import suppress
from ipaddress import IPv6Address, IPv6Network

from fastapi import Request

from app.api.throttle import Throttle
from app.services.context import Service


def service_of(request: Request) -> Service:
    service: Service = request.state.service
    return service


def throttle_of(request: Request) -> Throttle:
    throttle: Throttle = request.state.throttle
    return throttle


def client_of(request: Request) -> str:
    """Return the client's IP address or, under IPv6, its network, all of which is one user's."""
    host = request.client.host if request.client else ""
    with suppress(ValueError):
        address = IPv6Address(host)
        return str(address.ipv4_mapped or IPv6Network((int(address), 64), strict=False))
    return host
