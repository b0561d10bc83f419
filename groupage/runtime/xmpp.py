"""The transport on which every message crosses a socket, even between agents of one process."""

import asyncio
from collections import defaultdict
from collections.abc import Mapping
from functools import partial
from typing import Final
from xml.etree.ElementTree import Element

from groupage.behaviours.role import Undelivered, Unreadable
from groupage.behaviours.spade_classes import Message
from groupage.ontology.acl import Malformed
from groupage.runtime.addresses import normalised
from groupage.runtime.connection import Connection, tls_context
from groupage.runtime.logins import Logins
from groupage.runtime.packing import Metadata, Unpacker, pack
from groupage.runtime.stanzas import read_error, read_stanza, write_stanza
from groupage.runtime.transport import Deliver, Fail, Traffic

LOGINS_AT_ONCE: Final = 16
LARGEST_CONTENT: Final = 2**30


class XmppTransport:
    """For a server of our own: everyone on it is trusted, and losing it ends the run."""

    def __init__(self, logins: Logins, largest: int = LARGEST_CONTENT) -> None:
        self.traffic = Traffic()
        self._logins = logins
        self._tls = tls_context(logins.trusted)
        self._turn = asyncio.Semaphore(LOGINS_AT_ONCE)
        self._inboxes: dict[str, Deliver] = {}
        self._connections: dict[str, Connection] = {}
        self._unpackers = defaultdict[tuple[str, str], Unpacker](lambda: Unpacker(largest))
        self._keepers: list[asyncio.Task[None]] = []

    @property
    def connected(self) -> bool:
        connections = self._connections.values()
        return bool(connections) and all(connection.online for connection in connections)

    async def connect(self, inboxes: Mapping[str, Deliver], fail: Fail) -> None:
        newcomers = [address for address in inboxes if address not in self._inboxes]
        self._inboxes.update(inboxes)
        arrivals = [asyncio.create_task(self._arrive(address, fail)) for address in newcomers]
        self._keepers += arrivals
        await asyncio.gather(*arrivals)

    def send(self, message: Message) -> None:
        connection = self._connections.get(message.sender.bare)
        if connection is None or not connection.online:
            return
        for metadata, body in pack(message.metadata, message.body):
            self.traffic.stanzas += 1
            connection.post(write_stanza(message.to.bare, metadata, body, message.thread))

    async def close(self) -> None:
        for keeper in self._keepers:
            keeper.cancel()
        await asyncio.gather(*self._keepers, return_exceptions=True)
        await asyncio.gather(*(connection.close() for connection in self._connections.values()))

    async def _arrive(self, address: str, fail: Fail) -> None:
        await self._log_in(address)
        self._keepers.append(asyncio.create_task(self._keep(address, fail)))

    async def _log_in(self, address: str) -> None:
        await self._log_in_at(address, self._logins)

    async def _log_in_at(self, address: str, server: Logins) -> None:
        async with self._turn:
            self._connections[address] = self._new_connection(address, server)
            await self._connections[address].log_in()

    def _new_connection(self, address: str, server: Logins) -> Connection:
        return Connection(address, server, self._tls, partial(self._receive, address))

    async def _keep(self, address: str, fail: Fail) -> None:
        fail(await asyncio.shield(self._connections[address].lost))

    def _receive(self, address: str, stanza: Element) -> None:
        try:
            sender = normalised(stanza.get("from", "").partition("/")[0])
        except ValueError:
            return
        if stanza.get("type") == "error":
            why = f"messages to {sender} come back ({read_error(stanza)})"
            self._hand_back(address, sender, why)
        else:
            self._deliver(address, sender, *read_stanza(stanza))

    def _hand_back(self, address: str, peer: str, why: str) -> None:
        self._inboxes[address](Undelivered(address, peer, why, metadata={"in-reply-to": "any"}))

    def _deliver(
        self, address: str, sender: str, metadata: Metadata, body: str, thread: str | None
    ) -> None:
        try:
            content = self._unpackers[address, sender].add(metadata, body)
        except Malformed as error:
            self._inboxes[address](Unreadable(address, sender, str(error), thread, metadata))
            return
        if content is not None:
            self._inboxes[address](Message(address, sender, content, thread, metadata))
