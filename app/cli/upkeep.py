"""The operator's occasional commands."""

import asyncio
from pathlib import Path

from app.cli.console import say
from app.cli.setup import explained, read_config
from app.config import PREFIX
from app.db.migrate import migrate, reach_database
from app.services.instance import move_key_out, running_service


def move_key(file: Path) -> None:
    config = read_config()

    async def move(url: str) -> None:
        async with running_service(config, url) as service:
            await move_key_out(service, file)

    with explained(), reach_database(config) as url:
        migrate(url)
        asyncio.run(move(url))
    say(f"The signing key is now in {file} alone. Back it up.")
    say(f"Set {PREFIX}SIGNING_KEY_FILE to it wherever the service runs.")
