"""The log, its proofs and its key. docs/format.md defines what is inside them."""

from typing import Literal

from pydantic import BaseModel, ConfigDict, Field

BundleKind = Literal["auditor", "public"]


class Event(BaseModel):
    """An entry of the log. Its further fields depend on its type."""

    model_config = ConfigDict(extra="allow")

    index: int
    type: str
    time: str = Field(description="RFC 3339, spelt as it was hashed.")
    actor: str = Field(description="`admin`, `mail`, or a token's role and id.")
    nonce: str


class InclusionProof(BaseModel):
    index: int
    size: int
    leaf_hash: str
    proof: list[str]


class ConsistencyProof(BaseModel):
    first: int
    second: int
    proof: list[str]


class SigningKey(BaseModel):
    key: str = Field(description="A C2SP verifier key, for `peerbts verify --key`.")
    public_key: str = Field(description="The same Ed25519 key, in hex.")
    earlier: list[str] = Field([], description="Keys that older rounds keep, after a rotation.")


class Bundle(BaseModel):
    """One file from which `peerbts verify` recomputes the round."""

    model_config = ConfigDict(extra="allow")

    format: Literal["peerbts-bundle"]
    version: int
    kind: BundleKind
    round: str
    key: str
    checkpoint: str
    secret: str


class BallotProof(BaseModel):
    """One reviewer's part of the frozen inputs, with the proofs that tie it to the signed log."""

    model_config = ConfigDict(extra="allow")

    format: Literal["peerbts-proof"]
    version: int
    round: str
    key: str
    checkpoint: str


class Publication(BaseModel):
    path: str = Field(description="Where anyone can now fetch the public bundle.")
    warnings: list[str] = Field([], exclude_if=lambda value: not value)
