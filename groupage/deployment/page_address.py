"""Where a party's page is, and the token that opens it."""

import os
import secrets
from contextlib import suppress
from pathlib import Path
from typing import Any, Final

import msgspec
from msgspec import Struct

from groupage.deployment.config import Config
from groupage.deployment.server_files import write_private
from groupage.deployment.store import Shelf, Store
from groupage.ontology.errors import InputError

TOKEN_FILE: Final = "view-token"
SERVED: Final = "view served"
"""The event in a party's log that gives its address."""


class PageAddress(Struct, frozen=True):
    url: str
    token_file: str | None = None
    """None on a platform that is viewed without a token."""

    def __str__(self) -> str:
        return self.url + (f" (its token is in {self.token_file})" if self.token_file else "")


def last_address(store: Store) -> Shelf[PageAddress]:
    """Under the key `address`: where the party served its page when it last started."""
    return store.shelf("page", PageAddress)


def address_in(log: str) -> str | None:
    """Where a party says in its log that its page is, once it has said so."""
    for line in log.splitlines():
        with suppress(msgspec.DecodeError):
            if (event := msgspec.json.decode(line, type=dict[str, Any])).get("event") == SERVED:
                return str(event["page"])
    return None


def token_file_of(config: Config) -> Path | None:
    """A platform whose [view] names no file goes without, and can then only be looked at."""
    stated = config.view and config.view.token_file
    if config.view and not stated and config.role == "platform":
        return None
    return Path(config.folder, stated or TOKEN_FILE)


def write_token(file: Path) -> None:
    write_private(file, secrets.token_urlsafe(24) + "\n")


def read_token(file: Path) -> str:
    try:
        token = file.read_text("utf-8-sig").strip()
        is_open = os.name == "posix" and file.stat().st_mode & 0o077
    except (OSError, UnicodeDecodeError):
        raise InputError(f"{file} cannot be read. Check token_file under [view].") from None
    if is_open:
        raise InputError(f"{file} is open to other users. Close it with chmod 600.")
    return token
