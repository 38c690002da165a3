"""Fetch a drand beacon. What a relay sends counts only if the chain signed it."""

import asyncio
from collections.abc import Sequence

import httpx
import msgspec

from app.audit import drand
from app.schemas.problems import Fault
from app.services.errors import NoBeacon

_SECONDS_PER_RELAY = 5
_LONGEST_ANSWER_BYTES = 10_000


class _Answer(msgspec.Struct):
    round: int
    signature: str


async def fetch_beacon(relays: Sequence[str], number: int) -> drand.Beacon:
    """Ask the relays in turn for the beacon with that number, until one gives the genuine one."""
    faults = []
    async with httpx.AsyncClient(headers={"Accept-Encoding": "identity"}) as client:
        for at, relay in enumerate(relays, 1):
            try:
                async with asyncio.timeout(_SECONDS_PER_RELAY):
                    return await _ask(client, relay, number)
            except (httpx.HTTPError, httpx.InvalidURL, TimeoutError):
                faults.append(Fault(message=f"Relay {at} did not answer."))
            except msgspec.DecodeError:
                faults.append(Fault(message=f"Relay {at} sent something other than a beacon."))
            except ValueError as error:
                faults.append(Fault(message=f"Relay {at} {error}."))
    if not relays:
        faults.append(Fault(message="No relay is set up.", hint="PEERBTS_DRAND_RELAYS names none."))
    faults.append(Fault(message=f"The beacon that is due is round {number} of quicknet."))
    raise NoBeacon(faults=faults, retry_after=10)


async def _ask(client: httpx.AsyncClient, relay: str, number: int) -> drand.Beacon:
    """Ask one relay. A ValueError says what it did wrong, in words that follow its name."""
    async with client.stream("GET", f"{relay}/{drand.CHAIN_HASH}/public/{number}") as response:
        if response.status_code in (404, 425):
            raise ValueError("doesn't have it yet")
        if response.status_code != 200:
            raise ValueError(f"answered {response.status_code}")
        body = await anext(response.aiter_bytes(_LONGEST_ANSWER_BYTES), b"")
    answer = msgspec.json.decode(body, type=_Answer)
    beacon = drand.Beacon(answer.round, answer.signature.lower())
    if beacon.round != number:
        raise ValueError(f"sent round {beacon.round} instead")
    if not drand.is_genuine(beacon):
        raise ValueError("sent a beacon that the chain did not sign")
    return beacon
