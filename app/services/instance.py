"""What all replicas must agree on: the signing key, and the admin token."""

import os
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from pathlib import Path

from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

from app.audit.checkpoints import PublicKey, Signer
from app.config import Config
from app.db.pool import Connection, connection, open_pool
from app.services.auth import new_token, token_hash
from app.services.context import Service

ADMIN_TOKEN_FILE = "admin-token"


class Misconfigured(Exception):
    pass


@asynccontextmanager
async def running_service(config: Config, url: str) -> AsyncIterator[Service]:
    pool = await open_pool(url, config.pool_size)
    try:
        async with connection(pool) as conn, conn.transaction():
            await conn.execute("LOCK TABLE instance IN EXCLUSIVE MODE")
            signer = Signer(await _signing_key(conn, config))
            admin_hash = await _admin_hash(conn, config)
        yield Service(config, pool, signer, admin_hash)
    finally:
        pool.terminate()


async def move_key_out(service: Service, path: Path) -> None:
    """Write the signing key to a new file, and then delete it from the database."""
    async with connection(service.pool) as conn:
        stored = await _get(conn, "private_key")
        if stored is None:
            raise Misconfigured("The signing key is outside the database already.")
        pem = Ed25519PrivateKey.from_private_bytes(stored).private_bytes(
            serialization.Encoding.PEM,
            serialization.PrivateFormat.PKCS8,
            serialization.NoEncryption(),
        )
        _write_private(path, pem, os.O_EXCL)
        await conn.execute("DELETE FROM instance WHERE name = 'private_key'")


async def _signing_key(conn: Connection, config: Config) -> Ed25519PrivateKey:
    known = await _get(conn, "public_key")
    if config.signing_key_file is not None:
        key = _read_key(config.signing_key_file)
    elif stored := await _get(conn, "private_key"):
        key = Ed25519PrivateKey.from_private_bytes(stored)
    elif known is None:
        key = Ed25519PrivateKey.generate()
        await _put(conn, "private_key", key.private_bytes_raw())
    else:
        raise Misconfigured(
            f"This database signs with {PublicKey(known)}, which is kept outside it. "
            "Set PEERBTS_SIGNING_KEY_FILE to that key's file."
        )

    public = key.public_key().public_bytes_raw()
    if known is None:
        await _put(conn, "public_key", public)
    elif known != public:
        raise Misconfigured(
            f"PEERBTS_SIGNING_KEY_FILE holds {PublicKey(public)}, but this database signs with "
            f"{PublicKey(known)}, and receipts in people's hands depend on that. Give that key; "
            "if it is still in the database, `peerbts move-key FILE` takes it out."
        )
    return key


def _read_key(path: Path) -> Ed25519PrivateKey:
    try:
        key = serialization.load_pem_private_key(path.read_bytes(), password=None)
    except OSError as error:
        raise Misconfigured(f"Can't read the signing key {path}: {error.strerror}.") from None
    except (ValueError, TypeError, UnsupportedAlgorithm):
        key = None
    if not isinstance(key, Ed25519PrivateKey):
        raise Misconfigured(
            f"{path} is not an unencrypted Ed25519 key in PEM form. "
            "Make one with `openssl genpkey -algorithm ed25519`."
        )
    return key


async def _admin_hash(conn: Connection, config: Config) -> bytes:
    if config.admin_token is not None:
        return token_hash(config.admin_token.get_secret_value())
    if stored := await _get(conn, "admin_token_hash"):
        return stored
    token = new_token()
    _write_private(config.data_dir / ADMIN_TOKEN_FILE, f"{token}\n".encode(), os.O_TRUNC)
    await _put(conn, "admin_token_hash", token_hash(token))
    return token_hash(token)


def _write_private(path: Path, content: bytes, flag: int) -> None:
    try:
        path.parent.mkdir(0o700, parents=True, exist_ok=True)
        with os.fdopen(os.open(path, os.O_WRONLY | os.O_CREAT | flag, 0o600), "wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
    except OSError as error:
        raise Misconfigured(f"Can't write {path}: {error.strerror}.") from None


async def _get(conn: Connection, name: str) -> bytes | None:
    value: bytes | None = await conn.fetchval("SELECT value FROM instance WHERE name = $1", name)
    return value


async def _put(conn: Connection, name: str, value: bytes) -> None:
    await conn.execute("INSERT INTO instance (name, value) VALUES ($1, $2)", name, value)
