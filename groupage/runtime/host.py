"""Runs agents on a transport, and turns any agent's failure into the failure of the run."""

import asyncio
from collections.abc import AsyncIterator, Awaitable, Callable, Iterable, Mapping
from contextlib import AsyncExitStack, asynccontextmanager
from dataclasses import dataclass
from random import Random
from typing import Literal, Self, TypeAlias, TypeVar

from groupage.agents.base import Account, GroupageAgent
from groupage.behaviours.link import Patience
from groupage.behaviours.role import content_of, envelope_of
from groupage.behaviours.spade_classes import Message
from groupage.ontology.acl import Content, Envelope, Malformed
from groupage.ontology.errors import GroupageError
from groupage.runtime.addresses import local_parts
from groupage.runtime.embedded import DOMAIN, claim_server
from groupage.runtime.faults import Faults
from groupage.runtime.transport import MemoryTransport, Transport
from groupage.runtime.xmpp import XmppTransport

T = TypeVar("T")

TransportName: TypeAlias = Literal["xmpp", "memory"]
Observer: TypeAlias = Callable[[Envelope, Content], None]
"""Sees each message of our ontology as an agent of this host sends it."""


class Host:
    """An async context: leaving it stops the agents and closes the transport."""

    def __init__(
        self,
        transport: Transport,
        addresses: Mapping[str, str],
        patience: Patience,
        observer: Observer | None = None,
        faults: Faults | None = None,
    ) -> None:
        self.traffic = transport.traffic
        self._transport = transport
        self._addresses = addresses
        self._patience = patience
        self._observer = observer
        self._faults = faults
        self._chance = Random(faults.seed if faults else 0)
        self._agents: list[GroupageAgent] = []
        self._failure: asyncio.Future[GroupageError] = asyncio.get_running_loop().create_future()

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        try:
            await asyncio.gather(*(agent.stop() for agent in self._agents))
        finally:
            await self._transport.close()

    @property
    def connected(self) -> bool:
        return self._transport.connected

    def account(self, name: str) -> Account:
        return _Account(self._addresses[name], self._patience, self)

    async def start(self, agents: Iterable[GroupageAgent]) -> None:
        """Starting an agent at the address of a stopped one takes its place."""
        agents = list(agents)
        self._agents += agents
        inboxes = {agent.address: agent.dispatch for agent in agents}
        await self.supervise(self._transport.connect(inboxes, self.fail))
        await self.supervise(asyncio.gather(*(agent.start() for agent in agents)))

    async def supervise(self, work: Awaitable[T]) -> T:
        """The result of `work`, unless an agent or the transport fails first."""
        task = asyncio.ensure_future(work)
        try:
            await asyncio.wait((task, self._failure), return_when=asyncio.FIRST_COMPLETED)
        finally:
            task.cancel()
            await asyncio.gather(task, return_exceptions=True)
        if self._failure.done():
            raise self._failure.result()
        return task.result()

    def fail(self, error: GroupageError) -> None:
        if not self._failure.done():
            self._failure.set_result(error)

    def send(self, message: Message) -> None:
        if not isinstance(message, Message):
            # A behaviour that someone has added sends SPADE's own kind.
            message = Message.copy_of(message)
        self.traffic.messages += 1
        self.traffic.content_bytes += len(message.body)
        if self._observer:
            self._show(self._observer, message)
        if self._faults is None:
            self._transport.send(message)
            return
        for delay in self._faults.delays(self._chance):
            asyncio.get_running_loop().call_later(delay, self._transport.send, message)

    @staticmethod
    def _show(observer: Observer, message: Message) -> None:
        try:
            envelope, content = envelope_of(message), content_of(message)
        except Malformed:
            return
        observer(envelope, content)


@dataclass(frozen=True)
class _Account:
    address: str
    patience: Patience
    host: Host

    async def send(self, message: Message, behaviour: object) -> None:
        self.host.send(message)

    def fail(self, error: GroupageError) -> None:
        self.host.fail(error)


@asynccontextmanager
async def open_host(
    transport: TransportName,
    names: Iterable[str],
    *,
    observer: Observer | None = None,
    faults: Faults | None = None,
    patience: Patience | None = None,
) -> AsyncIterator[Host]:
    """A host for all the agents of one run, with a server of its own if it needs one."""
    addresses = {name: f"{part}@{DOMAIN}" for name, part in local_parts(names).items()}
    if patience is None:
        patience = Patience(0.005 + 2 * faults.delay) if faults and faults.loss else Patience()
    async with AsyncExitStack() as stack:
        medium: Transport = MemoryTransport()
        if transport == "xmpp":
            server = stack.enter_context(claim_server())
            medium = XmppTransport(await server.open(addresses.values()))
        yield await stack.enter_async_context(Host(medium, addresses, patience, observer, faults))
