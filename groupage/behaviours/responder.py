"""The answering end of every conversation: it acts on a question once, however often it comes."""

import time
from collections import OrderedDict, defaultdict
from collections.abc import Awaitable, Callable, Coroutine
from typing import Final

from groupage.behaviours.link import Handlers
from groupage.behaviours.role import Role, content_of, envelope_of
from groupage.behaviours.spade_classes import Message
from groupage.ontology.acl import (
    Content,
    Envelope,
    Failed,
    Malformed,
    Refusal,
    Refused,
    Working,
    type_name,
)

QUESTIONS_KEPT: Final = 10_000
ANSWERS_KEPT: Final = 4
ANSWER_BYTES_KEPT: Final = 500_000
ENVELOPE_BYTES: Final = 1000


class _Memory:
    """One peer's recent questions. Answers can be large, so they are forgotten sooner."""

    def __init__(self) -> None:
        self.seen: OrderedDict[str, None] = OrderedDict()
        self.in_hand: set[str] = set()
        self.answers: OrderedDict[str, Message] = OrderedDict()
        self._bytes = 0

    def begin(self, question: str) -> None:
        self.in_hand.add(question)
        self.seen[question] = None
        if len(self.seen) > QUESTIONS_KEPT:
            self.seen.popitem(last=False)

    def finish(self, question: str, answer: Message) -> None:
        self.in_hand.discard(question)
        self.answers[question] = answer
        self._bytes += _size(answer)
        while self._bytes > ANSWER_BYTES_KEPT and len(self.answers) > ANSWERS_KEPT:
            self._bytes -= _size(self.answers.popitem(last=False)[1])


def _size(message: Message) -> int:
    return ENVELOPE_BYTES + len(message.body)


class Responder(Role):
    """Takes every question.

    A plain handler runs to its end before the next question is read. A coroutine runs beside
    later questions, so that it may itself ask the agent that is waiting for it.
    """

    def __init__(self, handlers: Handlers, clock: Callable[[], float] = time.time) -> None:
        super().__init__()
        self._handlers, self._clock = handlers, clock
        self._memories: defaultdict[str, _Memory] = defaultdict(_Memory)

    async def take(self, message: Message) -> None:
        envelope = envelope_of(message)
        memory, id = self._memories[envelope.sender], envelope.reply_with
        if id in memory.answers:
            await self.send(memory.answers[id])
        elif id in memory.in_hand:
            await self.send(self.reply(envelope, Working()))
        elif id in memory.seen:
            await self.send(self.reply(envelope, Failed("its answer is no longer kept")))
        else:
            await self._act_on(envelope, content_of(message))

    async def _act_on(self, envelope: Envelope, question: Content) -> None:
        handler = self._handlers.get(type(question))
        subject = type_name(type(question))
        if handler is None:
            raise Malformed(f"this agent does not take {subject}")
        self._memories[envelope.sender].begin(envelope.reply_with)
        try:
            if envelope.reply_by is not None and (late := self._clock() - envelope.reply_by) > 0:
                # The asker has moved on, and this might undo what it has asked for since.
                raise Refusal(f"reply-by passed {late:.1f} s ago; if it recurs, compare the clocks")
            answer = handler(envelope.sender, question)
        except Exception as error:
            answer = self._excuse(envelope, subject, error)
        if isinstance(answer, Content):
            await self._answer(envelope, answer)
        else:
            later = self._answer_later(envelope, subject, answer)
            task = self.agent.spawn(later, f"answering {subject}")
            if isinstance(answer, Coroutine):
                # If the agent stops before the task begins, Python would warn of it.
                task.add_done_callback(lambda _: answer.close())

    async def _answer_later(
        self, envelope: Envelope, subject: str, coming: Awaitable[Content]
    ) -> None:
        try:
            answer = await coming
        except Exception as error:
            answer = self._excuse(envelope, subject, error)
        await self._answer(envelope, answer)

    async def _answer(self, envelope: Envelope, answer: Content) -> None:
        message = self.reply(envelope, answer)
        self._memories[envelope.sender].finish(envelope.reply_with, message)
        await self.send(message)

    def _excuse(self, envelope: Envelope, subject: str, error: Exception) -> Content:
        if isinstance(error, Refusal):
            self.note("question refused", envelope.sender, f"{subject}: {error.reason}")
            return Refused(error.reason)
        self.agent.handler_failed(error, f"answering {subject}")
        # The details may be private, so they stay on this side.
        return Failed("an internal error, which its operator can find in the log")
