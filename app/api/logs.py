"""Logs as one JSON object a line, on standard error."""

import logging
import traceback
from datetime import UTC, datetime

import msgspec
from sqlalchemy.exc import DBAPIError

logger = logging.getLogger("peerbts")


class JsonFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        line = {
            "time": datetime.fromtimestamp(record.created, UTC),
            "level": record.levelname.lower(),
            "message": record.getMessage().strip(),
            **getattr(record, "fields", {}),
        }
        if record.exc_info and (error := record.exc_info[1]):
            # The error's own text is left out, since it may quote a ballot, a token or the secret.
            frames = traceback.extract_tb(error.__traceback__)
            line["error"] = _name_of(error)
            line["stack"] = [f"{frame.filename}:{frame.lineno} {frame.name}" for frame in frames]
        return msgspec.json.encode(line).decode()


def _name_of(error: BaseException) -> str:
    """Name the error's type. For a database error, the driver's says more than SQLAlchemy's."""
    return type(error.driver_exception if isinstance(error, DBAPIError) else error).__name__


def configure(level: str) -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(JsonFormatter())
    logging.basicConfig(handlers=[handler], level=logging.WARNING, force=True)
    for name in (logger.name, "uvicorn.error"):
        logging.getLogger(name).setLevel(level.upper())
