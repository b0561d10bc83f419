"""The embedded server's process: pyjabber's client port on the loopback interface, and no more.

pyjabber's own `Server` also binds the LAN address, dials other servers and serves an admin page
without a login. It is never made: this module assembles the parts that route clients' stanzas.

The parent writes one line of JSON, the passwords by address. It reads one back, the port and the
certificate authority. The process ends when its standard input does.
"""

import asyncio
import hashlib
import json
import os
import secrets
import socket
import ssl
import sys
import threading
from types import ModuleType
from typing import Any, Final

import trustme
from loguru import logger

from groupage.runtime.embedded import DOMAIN, LOOPBACK
from groupage.runtime.garbage import collect_rarely

_NEVER_USED: Final = {
    "alembic": "command",
    "alembic.config": "Config",
    "pyjabber.server": "Server",
    "pyjabber.plugins.xep_0363.upload_server": "UploadHttpServer",
}
"""Modules for migrations and for HTTP, each with the name that pyjabber imports from it."""

# Every run waits for this process, and to import those would nearly double its time to start.
# The server for uploads would also leave a temporary folder behind.
for _module, _name in _NEVER_USED.items():
    sys.modules[_module] = ModuleType(_module)
    setattr(sys.modules[_module], _name, object)
collect_rarely()

from pyjabber import AppConfig  # noqa: E402
from pyjabber.db.database import DB  # noqa: E402
from pyjabber.db.model import Model  # noqa: E402
from pyjabber.network.protocols.XMLProtocol import XMLProtocol  # noqa: E402
from pyjabber.plugins.xep_0363.xep_0363 import HTTPFieldUpload  # noqa: E402
from pyjabber.server_parameters import Parameters  # noqa: E402


class _ClientStream(XMLProtocol):
    """Without the debug log of all that arrives, and without an idle timeout.

    An agent may well be silent for minutes while another computes.
    """

    def __init__(self) -> None:
        super().__init__(namespace="jabber:client", connection_timeout=None)
        self._plain: Any = None

    def data_received(self, data: bytes) -> None:
        if self._transport is self._plain and not self._transport.is_closing():
            # This came with the end of the TLS handshake. pyjabber has yet to notice that, and
            # would then drop what it had read.
            asyncio.get_running_loop().call_soon(self.data_received, data)
            return
        if self._plain is None and b"<starttls" in data:
            self._plain = self._transport
        self._xml_parser.feed(data)
        # Otherwise each escaped quote of a JSON body costs two calls that copy the text so far.
        self._xml_parser._parser.buffer_text = True

    def connection_lost(self, exc: Exception | None) -> None:
        """pyjabber cancels the stream's task here, which can wipe a database held in memory."""


def _configure(tls: ssl.SSLContext) -> None:
    AppConfig.app_config = AppConfig.AppConfig(
        host=DOMAIN,
        ip=[],
        family=socket.AF_INET,
        ssl_context=tls,
        plugins=["urn:xmpp:ping"],  # In particular, no registration.
        items=Parameters().items,
        database_in_memory=True,
        semaphore=asyncio.Semaphore(1),
        **dict.fromkeys(
            ("database_purge", "database_debug", "message_persistence", "verbose"), False
        ),
        **dict.fromkeys(("config_path", "cert_path", "root_path", "database_path"), os.devnull),
        **dict.fromkeys(
            ("ssl_context_s2s", "server_port", "connection_timeout", "process_pool_exe")
        ),
    )
    # Every session looks this singleton up, though no upload is ever served.
    HTTPFieldUpload(None)


def _credential(address: str, password: str) -> dict[str, str]:
    # The passwords are random and last for one run, so stretching them would only cost time.
    salt = secrets.token_bytes(16)
    digest = hashlib.pbkdf2_hmac("sha256", password.encode(), salt, 1)
    return {"jid": address.partition("@")[0], "hash_pwd": f"sha256$1${salt.hex()}${digest.hex()}"}


def _end_with_parent() -> None:
    sys.stdin.buffer.read()
    os._exit(0)


async def _serve(passwords: dict[str, str]) -> None:
    authority = trustme.CA()
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    authority.issue_cert(DOMAIN).configure_cert(tls)
    # Only now, since the key was in a temporary file for a moment.
    threading.Thread(target=_end_with_parent, daemon=True).start()
    _configure(tls)
    engine: Any = await DB.setup_database()
    async with engine.begin() as database:
        for address, password in passwords.items():
            await database.execute(Model.Credentials.insert(), _credential(address, password))
    server = await asyncio.get_running_loop().create_server(
        _ClientStream, LOOPBACK, 0, backlog=1024
    )
    port = server.sockets[0].getsockname()[1]
    print(json.dumps([port, authority.cert_pem.bytes().decode()]), flush=True)
    await server.serve_forever()


def main() -> None:
    logger.remove()
    if request := sys.stdin.buffer.readline():
        try:
            asyncio.run(_serve(json.loads(request)))
        except BaseException as error:
            # The database's thread would keep a failed server alive.
            print(f"{type(error).__name__}: {error}", file=sys.stderr, flush=True)
            os._exit(1)


if __name__ == "__main__":
    main()
