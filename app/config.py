"""The operator's settings. Each is an environment variable with the prefix PEERBTS_."""

import re
from email.utils import parseaddr
from pathlib import Path
from typing import Annotated, Any, Literal

from platformdirs import user_data_path
from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    SecretStr,
    ValidationInfo,
    field_validator,
)
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict

from app.mail.smtp_url import parse_smtp_url

PREFIX = "PEERBTS_"


def _split_list(value: Any) -> Any:
    if isinstance(value, str):
        return [item.rstrip("/") for item in re.split(r"[,\s]+", value) if item]
    return value


def _postgres_url(url: str) -> str:
    """Return the URL in libpq's spelling. SQLAlchemy's `postgresql+driver://` is taken too."""
    url, found = re.subn(r"^postgres(ql)?(\+\w+)?://", "postgresql://", url)
    if not found:
        raise ValueError("must start with postgresql://")
    return url


def _smtp_url(url: SecretStr) -> SecretStr:
    parse_smtp_url(url.get_secret_value())
    return url


def _public_url(url: str) -> str:
    if not re.fullmatch(r"https?://[^\s/?#@]+(/[^\s?#]*)?", url):
        raise ValueError("must be an address such as https://reviews.example.org")
    return url.rstrip("/")


def _sender(text: str) -> str:
    if not re.fullmatch(r"[!-~]+@[!-~]+", parseaddr(text)[1]) or not text.isprintable():
        raise ValueError("must be an e-mail address, or `Name <address>`")
    return text


Addresses = Annotated[list[str], NoDecode, BeforeValidator(_split_list)]


class Config(BaseSettings):
    model_config = SettingsConfigDict(
        env_prefix=PREFIX, env_ignore_empty=True, frozen=True, hide_input_in_errors=True
    )

    database_url: Annotated[str, AfterValidator(_postgres_url)] | None = Field(None, repr=False)
    data_dir: Annotated[Path, AfterValidator(Path.expanduser)] = user_data_path("peerbts")
    admin_token: SecretStr | None = None
    signing_key_file: Path | None = None
    cors_origins: Addresses = []
    drand_relays: Addresses = []
    smtp_url: Annotated[SecretStr, AfterValidator(_smtp_url)] | None = None
    mail_from: Annotated[str, AfterValidator(_sender)] | None = Field(None, validate_default=True)
    public_url: Annotated[str, AfterValidator(_public_url)] | None = Field(
        None, validate_default=True
    )
    mail_rate: float = Field(150, gt=0, allow_inf_nan=False)
    call_disk_mib: int = Field(20_480, ge=1)
    pool_size: int = Field(10, ge=1)
    rate_limit: float = Field(50, ge=0, allow_inf_nan=False)
    log_level: Annotated[
        Literal["debug", "info", "warning", "error"], BeforeValidator(str.lower)
    ] = "info"

    @property
    def maildir(self) -> Path:
        """Where mail goes if there is no mail server."""
        return self.data_dir / "mail"

    @property
    def sender(self) -> str:
        return self.mail_from or "PeerBTS <peerbts@localhost>"

    @field_validator("mail_from", "public_url")
    @classmethod
    def _needed_for_smtp(cls, value: str | None, info: ValidationInfo) -> str | None:
        if value is None and info.data.get("smtp_url"):
            raise ValueError(f"must be set, since {PREFIX}SMTP_URL is")
        return value
