"""What the two ends of a conversation have in common."""

import asyncio
import logging
import secrets
from collections.abc import Iterable
from itertools import count
from typing import Final

from groupage.behaviours.spade_classes import CyclicBehaviour, Message
from groupage.ontology.acl import (
    LONGEST_PARAMETER,
    REQUEST,
    Content,
    Envelope,
    Malformed,
    NotUnderstood,
    decode,
    encode,
    from_metadata,
    to_metadata,
)

log: Final = logging.getLogger(__name__)
# Only a deployment keeps a log. A one-command run reports its failure as an error.
log.addHandler(logging.NullHandler())


class Unreadable(Message):
    """Stands in for a message that the transport could not unpack. Its body says why."""


class Undelivered(Unreadable):
    """Stands in for a message that a server handed back. Its sender is the peer; its body, why."""


def envelope_of(message: Message) -> Envelope:
    return from_metadata(message.sender.bare, message.to.bare, message.metadata, message.thread)


def content_of(message: Message) -> Content:
    if isinstance(message, Unreadable):
        raise Malformed(message.body)
    content = decode(message.body.encode())
    if message.metadata.get("performative") != content.act():
        raise Malformed(f"the performative of this content must be {content.act()}")
    return content


def compose(envelope: Envelope, content: Content) -> Message:
    return Message(
        to=envelope.receiver,
        sender=envelope.sender,
        body=encode(content).decode(),
        thread=envelope.thread or envelope.conversation_id,
        metadata=to_metadata(envelope),
    )


def post(message: Message, behaviours: Iterable[CyclicBehaviour]) -> bool:
    """Give a copy to each behaviour whose template matches, and say whether any did."""
    if isinstance(message, Unreadable):
        return False
    hearers = [one for one in behaviours if one.match(message)]
    for hearer in hearers:
        hearer.queue.put_nowait(Message.copy_of(message))
    return bool(hearers)


class Role(CyclicBehaviour):
    """A behaviour that takes its messages one at a time."""

    def __init__(self) -> None:
        super().__init__()
        # The random part keeps a restarted agent from reusing an id that its peers remember.
        prefix = secrets.token_urlsafe(6)
        self.ids = (f"{prefix}.{number}" for number in count(1))
        self.taken: Message | None = None

    async def take(self, message: Message) -> None:
        """Raise Malformed to have the message answered with `not-understood`."""
        raise NotImplementedError

    async def run(self) -> None:
        try:
            message = self.taken = await self.queue.get()
            try:
                await self.take(message)
            except Malformed as error:
                await self.object_to(message, str(error))
        except asyncio.CancelledError:
            # SPADE would swallow the cancellation and run the behaviour again.
            self.kill()
        except Exception as error:
            self.agent.fail(error, "reading a message")

    def reply(self, to: Envelope, content: Content) -> Message:
        return compose(to.answered(content, next(self.ids)), content)

    async def object_to(self, message: Message, reason: str) -> None:
        sender = message.sender.bare
        if message.metadata.get("performative") == NotUnderstood.performative:
            return
        self.note("malformed message", sender, reason)

        def salvaged(key: str, otherwise: str) -> str:
            return str(message.metadata.get(key) or otherwise)[:LONGEST_PARAMETER]

        envelope = Envelope(
            sender,
            self.agent.address,
            salvaged("performative", "request"),
            salvaged("protocol", REQUEST),
            salvaged("conversation-id", "unknown"),
            salvaged("reply-with", "unknown"),
            thread=message.thread,
        )
        await self.send(self.reply(envelope, NotUnderstood(reason)))

    def note(self, event: str, peer: str, reason: str) -> None:
        log.warning(event, extra={"agent": self.agent.address, "peer": peer, "reason": reason})
