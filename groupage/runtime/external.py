"""The transport for someone else's server: it outlasts restarts, and reads only whom it knows."""

import asyncio
import logging
import secrets
import time
from collections import defaultdict
from contextlib import suppress
from dataclasses import replace
from typing import Any, Final

from groupage.behaviours.role import compose
from groupage.behaviours.spade_classes import Message
from groupage.ontology.acl import Envelope, Malformed, Refused, from_metadata, is_question
from groupage.ontology.errors import InputError
from groupage.runtime.connection import Connection, LoginRefused, Unreachable, Untrusted
from groupage.runtime.discovery import servers_of
from groupage.runtime.gate import Allowance, Gate, Verdict
from groupage.runtime.logins import Logins
from groupage.runtime.packing import Metadata
from groupage.runtime.transport import Fail
from groupage.runtime.xmpp import XmppTransport

log: Final = logging.getLogger(__name__)

FIRST_PAUSE: Final = 0.1
LONGEST_PAUSE: Final = 2
PING_EVERY: Final = 20
CHUNK_WEIGHT: Final = 0.2
NO_CONNECTION: Final = "there is no connection to the XMPP server."


class ExternalTransport(XmppTransport):
    def __init__(self, logins: Logins, gate: Gate, largest: int, wait: float) -> None:
        """`wait` is how long the server may take to appear. Once it has, there is no limit."""
        super().__init__(logins, largest)
        self.gate = gate
        self._wait = wait
        # A flood must not turn into a flood of log lines and refusals.
        self._remarks = defaultdict[str, Allowance](lambda: Allowance(per_second=0.2, burst=5))
        self._outages: dict[str, str] = {}
        self.undelivered: dict[str, str] = {}
        """By peer: why messages to it come back, until it is heard from again."""

    @property
    def outage(self) -> str | None:
        """Why there is no connection to the server. None while there is one."""
        if self.connected:
            return None
        return " ".join([NO_CONNECTION, *list(self._outages.values())[:1]]).rstrip(".")

    def send(self, message: Message) -> None:
        if is_question(message.metadata):
            self.gate.asked(message.to.bare)
        super().send(message)

    def _new_connection(self, address: str, server: Logins) -> Connection:
        connection = super()._new_connection(address, server)
        connection.manage_stream(self._connections.get(address))
        return connection

    async def _log_in(self, address: str) -> None:
        try:
            await self._persist(address, until=time.monotonic() + self._wait)
        except LoginRefused as error:
            # As bad input it gets the exit status on which service managers do not restart.
            raise InputError(str(error)) from error

    async def _persist(self, address: str, until: float | None) -> None:
        """With no limit it also waits out a bad certificate, since an earlier one was good."""
        pause = FIRST_PAUSE
        while True:
            try:
                await self._try_each_server(address)
                self._outages.pop(address, None)
                return
            except (Unreachable, Untrusted) as error:
                if until and (isinstance(error, Untrusted) or time.monotonic() + pause > until):
                    raise
                self._note_outage("cannot connect", address, error)
            await asyncio.sleep(pause)
            pause = min(2 * pause, LONGEST_PAUSE)

    async def _try_each_server(self, address: str) -> None:
        host, port, domain = self._logins.host, self._logins.port, address.partition("@")[2]
        failure: Unreachable | Untrusted = Unreachable(
            f"The SRV record of {domain} says that it has no XMPP server. Set host under [server]."
        )
        for server in [(host, port)] if host else await servers_of(domain, port):
            try:
                logins = replace(self._logins, host=server[0], port=server[1])
                return await self._log_in_at(address, logins)
            except (Unreachable, Untrusted) as error:
                failure = failure if isinstance(failure, Untrusted) else error
        raise failure

    def _note_outage(self, event: str, address: str, why: Exception) -> None:
        if self._outages.get(address) != str(why):
            self._outages[address] = str(why)
            log.warning(event, extra={"agent": address, "reason": str(why)})

    async def _keep(self, address: str, fail: Fail) -> None:
        try:
            while True:
                reason = await _until_lost(self._connections[address])
                self._note_outage("connection lost", address, reason)
                await asyncio.sleep(FIRST_PAUSE)
                await self._persist(address, until=None)
                log.info("reconnected", extra={"agent": address})
        except LoginRefused as error:
            fail(InputError(str(error)))

    def _hand_back(self, address: str, peer: str, why: str) -> None:
        if not self.gate.knows(peer):
            return
        if self.undelivered.get(peer) != why and self._remarks[peer].spend(time.monotonic()):
            log.warning("not delivered", extra={"agent": address, "peer": peer, "reason": why})
        self.undelivered[peer] = why
        super()._hand_back(address, peer, why)

    def _deliver(
        self, address: str, sender: str, metadata: Metadata, body: str, thread: str | None
    ) -> None:
        whole = metadata.get("chunk", "1/1") == "1/1"
        verdict = self.gate.judge(sender, time.monotonic(), 1 if whole else CHUNK_WEIGHT)
        if verdict == "admitted":
            self.undelivered.pop(sender, None)
            super()._deliver(address, sender, metadata, body, thread)
        else:
            self._turn_away(address, sender, metadata, thread, verdict)

    def _turn_away(
        self, address: str, sender: str, metadata: Metadata, thread: str | None, why: Verdict
    ) -> None:
        # Strangers share one allowance, since there is no limit to how many there are.
        if not self._remarks[why if why == "unlisted" else sender].spend(time.monotonic()):
            return
        log.warning("message refused", extra={"agent": address, "peer": sender, "reason": why})
        # A listed sender repeats its question, and is heard once it has slowed down.
        if why == "unlisted":
            with suppress(Malformed):
                self._refuse(from_metadata(sender, address, metadata, thread))

    def _refuse(self, question: Envelope) -> None:
        if question.in_reply_to is None and question.performative != "not-understood":
            refusal = Refused(f"{question.sender} is not listed here; ask the platform's operator")
            self.send(compose(question.answered(refusal, secrets.token_urlsafe(9)), refusal))


async def _until_lost(connection: Connection) -> Unreachable:
    """A cut cable closes no socket, so the server is pinged."""
    missed = 0
    while not (await asyncio.wait([connection.lost], timeout=PING_EVERY))[0]:
        ping = asyncio.create_task(connection.ping(PING_EVERY))
        try:
            either: list[asyncio.Future[Any]] = [ping, connection.lost]
            await asyncio.wait(either, return_when=asyncio.FIRST_COMPLETED)
            missed = 0 if ping.done() and ping.result() else missed + 1
        finally:
            ping.cancel()
        # A single miss may be a long computation of our own.
        if missed > 1:
            connection.give_up()
    reason = connection.lost.result()
    if isinstance(reason, Unreachable):
        return reason
    raise reason
