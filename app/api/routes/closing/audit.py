from typing import Annotated

from fastapi import Query, Request, Response
from fastapi.responses import PlainTextResponse

from app.api import examples
from app.api.downloads import download
from app.api.parameters import Paging
from app.api.roles import Auditor, Member, Organizer, Reviewer, RoundId
from app.api.routing import ROUND, documented, router
from app.api.state import client_of, service_of, throttle_of
from app.audit.canonical import canonical
from app.schemas.closing.audit import (
    BallotProof,
    Bundle,
    BundleKind,
    ConsistencyProof,
    Event,
    InclusionProof,
    Publication,
    SigningKey,
)
from app.schemas.closing.interventions import Interventions
from app.schemas.fields import Page
from app.services.access import instance
from app.services.closing import (
    audit,
    bundles,
    freeze,
    interventions,
    proofs,
)
from app.services.errors import (
    RateLimited,
    Unavailable,
    WrongState,
)

routes = router("Audit", prefix="")

Size = Annotated[int | None, Query(ge=1, description="Left out: the log's present size.")]


@routes.get("/v1/key", openapi_extra=documented(Unavailable))
async def get_signing_key(request: Request) -> SigningKey:
    """The key that signs new rounds' checkpoints. Keep it from before a round opens."""
    key, *earlier = await instance.public_keys(service_of(request))
    return SigningKey(key=str(key), public_key=key.raw.hex(), earlier=list(map(str, earlier)))


@routes.get(f"{ROUND}/audit/events")
async def list_events(caller: Auditor, paging: Paging) -> Page[Event]:
    """Lists the log, oldest first. To follow it, pass the last `index` that you have as `after`."""
    async with caller.read() as tx:
        return await audit.list_events(tx, paging)


@routes.get(
    f"{ROUND}/audit/checkpoint",
    response_class=PlainTextResponse,
    responses={200: {"content": {"text/plain": {"example": examples.CHECKPOINT}}}},
)
async def get_checkpoint(caller: Member) -> str:
    """The signed head of the log, in the C2SP tlog-checkpoint format."""
    return await freeze.freeze_if_due_and_sign(caller)


@routes.get(f"{ROUND}/audit/proofs/inclusion")
async def prove_inclusion(
    caller: Member, index: Annotated[int, Query(ge=0)], size: Size = None
) -> InclusionProof:
    """Proves that an event is in the log, as in RFC 9162, section 2.1.3."""
    async with caller.read() as tx:
        return await audit.prove_inclusion(tx, index, size)


@routes.get(f"{ROUND}/audit/proofs/consistency")
async def prove_consistency(
    caller: Member, first: Annotated[int, Query(ge=1)], second: Size = None
) -> ConsistencyProof:
    """Proves that the log has only grown between two sizes, as in RFC 9162, section 2.1.4."""
    async with caller.read() as tx:
        return await audit.prove_consistency(tx, first, second)


@routes.get(f"{ROUND}/audit/bundle", response_model=Bundle, openapi_extra=documented(WrongState))
async def get_bundle(caller: Auditor, kind: BundleKind = "auditor") -> Response:
    """All that `peerbts verify` needs. The public kind has pseudonyms in place of ids."""
    async with caller.read() as tx:
        stream = await bundles.stream(tx, kind)
    return download(stream, f"{kind}-{caller.round_id}.json", "application/json")


@routes.get(f"{ROUND}/me/proof", response_model=BallotProof, openapi_extra=documented(WrongState))
async def get_my_proof(caller: Reviewer) -> Response:
    """Shows that your ballots are among the frozen inputs, and shows nobody else's. `peerbts verify
    FILE --receipt R` takes it in place of a bundle. Only in a round of version 2."""
    async with caller.read() as tx:
        proof = await proofs.for_caller(tx)
    return download([canonical(proof)], f"proof-{caller.round_id}.json", "application/json")


@routes.get(f"{ROUND}/interventions", openapi_extra=documented(WrongState))
async def get_interventions(caller: Member) -> Interventions:
    """What was changed while the round was open. Participants see it once results are released."""
    return await interventions.report(caller)


@routes.post(f"{ROUND}/publish", openapi_extra=documented(WrongState))
async def publish_bundle(caller: Organizer) -> Publication:
    """Lets anyone fetch the public bundle, with no token. This can't be undone."""
    async with caller.write() as tx:
        warnings = await bundles.publish(tx)
    return Publication(path=f"/v1/published/{caller.round_id}", warnings=warnings)


@routes.get(
    "/v1/published/{round}",
    response_model=Bundle,
    openapi_extra=documented(RateLimited, Unavailable),
)
async def get_published_bundle(request: Request, round_id: RoundId) -> Response:
    throttle_of(request).count_download(client_of(request))
    stream = await bundles.stream_published(service_of(request), round_id)
    return download(stream, f"public-{round_id}.json", "application/json")
