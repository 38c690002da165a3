"""Hold the signing keys. A round keeps the key that was current when it was made."""

from contextlib import suppress
from pathlib import Path

from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
from sqlalchemy import select
from sqlalchemy.ext.asyncio import AsyncConnection

from app.audit.checkpoints import Signer
from app.db.tables import Instance
from app.services.errors import Misconfigured, Unavailable

CURRENT_KEY = select(Instance.value).where(Instance.name == "public_key")
"""Selects the public key for new rounds. Earlier ones are named `public_key:1` and so on."""

_STORED_KEYS = select(Instance.value).where(Instance.name.startswith("private_key"))
_END_OF_A_KEY = b"-----END PRIVATE KEY-----"


class Keyring:
    """The private keys that are in the database, or in the operator's file."""

    def __init__(self, file: Path | None) -> None:
        self._file = file
        self.signers: dict[bytes, Signer] = {}

    async def load(self, conn: AsyncConnection) -> None:
        stored = map(Ed25519PrivateKey.from_private_bytes, await conn.scalars(_STORED_KEYS))
        signers = map(Signer, [*stored, *(read_keys(self._file) if self._file else ())])
        self.signers |= {signer.public_key.raw: signer for signer in signers}

    async def signer_for(self, conn: AsyncConnection, public_key: bytes) -> Signer:
        """Return a key's signer. One that isn't known may be from a rotation since the start."""
        if public_key not in self.signers:
            with suppress(Misconfigured):
                await self.load(conn)
        if public_key not in self.signers:
            raise Unavailable(
                "The service lacks this round's signing key. Tell whoever runs it.",
                hint="This replica's key file lacks the key.",
            )
        return self.signers[public_key]


def read_keys(path: Path) -> list[Ed25519PrivateKey]:
    """Read a file of one or more keys in PEM form."""
    try:
        *blocks, _ = path.read_bytes().split(_END_OF_A_KEY)
        keys = [serialization.load_pem_private_key(one + _END_OF_A_KEY, None) for one in blocks]
    except OSError as error:
        raise Misconfigured(f"Can't read the signing key {path}: {error.strerror}.") from None
    except (ValueError, TypeError, UnsupportedAlgorithm):
        keys = []
    usable = [key for key in keys if isinstance(key, Ed25519PrivateKey)]
    if not keys or len(usable) < len(keys):
        raise Misconfigured(
            f"{path} is not an unencrypted Ed25519 key in PEM form. "
            "Make one with `openssl genpkey -algorithm ed25519`."
        )
    return usable


def as_pem(key: Ed25519PrivateKey) -> bytes:
    return key.private_bytes(
        serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
    )
