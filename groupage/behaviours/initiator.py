"""The asking end of every conversation: it repeats a question until it is answered or too late."""

import asyncio
from collections import deque
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Final

from groupage.behaviours.contract_net import ContractNets, Place
from groupage.behaviours.link import Patience, R
from groupage.behaviours.role import Role, Undelivered, compose, content_of, envelope_of
from groupage.behaviours.spade_classes import Message
from groupage.ontology.acl import (
    CONTRACT_NET,
    INITIATOR,
    Content,
    Envelope,
    Failed,
    Malformed,
    NoAnswer,
    NotUnderstood,
    PeerError,
    Refusal,
    Refused,
    TooLate,
    Working,
    type_name,
)

LONGEST_BACKOFF: Final = 4
ABANDONED_KEPT: Final = 1000
LONGEST_QUOTED: Final = 400


@dataclass
class _Question:
    message: Message
    subject: str
    patience: Patience
    answer: "asyncio.Future[Content | PeerError]"
    repeat_at: float
    waited: float = 0
    heard_at: float = 0
    repeats: int = 0
    undelivered: str = ""
    """Why a server handed it back, if one did."""


class Initiator(Role):
    """Takes every message that is not a question."""

    def __init__(self) -> None:
        super().__init__()
        self._open: dict[tuple[str, str], _Question] = {}
        self._abandoned: deque[tuple[str, str]] = deque(maxlen=ABANDONED_KEPT)
        self._clock: asyncio.Task[None] | None = None
        self._nets = ContractNets(self.ids.__next__)

    async def put(
        self, questions: Mapping[str, Content], patience: Patience
    ) -> dict[str, Content | PeerError]:
        """What each peer answers or why it does not, sorted by address."""
        conversation = next(self.ids)
        within = patience.reply_within
        reply_by = None if within is None else patience.clock() + within
        asked: dict[tuple[str, str], _Question] = {}
        try:
            for to in sorted(questions):
                content, key = questions[to], (to, next(self.ids))
                for proposal, rejection in self._nets.leave(to, content):
                    await self.send(self.reply(proposal, rejection))
                in_net = content.protocol == CONTRACT_NET
                place = self._nets.place(to, content) if in_net else Place(conversation)
                envelope = Envelope(
                    self.agent.address,
                    to,
                    content.act(),
                    content.protocol,
                    place.conversation,
                    reply_with=key[1],
                    in_reply_to=place.in_reply_to,
                    reply_by=reply_by,
                    role=INITIATOR if place.in_reply_to else None,
                )
                asked[key] = self._open[key] = _Question(
                    compose(envelope, content),
                    type_name(type(content)),
                    patience,
                    asyncio.get_running_loop().create_future(),
                    repeat_at=patience.repeat_after,
                )
                await self.send(asked[key].message)
            if self._clock is None or self._clock.done():
                self._clock = self.agent.spawn(self._keep_time(), "waiting for answers")
            return {to: await question.answer for (to, _), question in asked.items()}
        finally:
            for key in asked:
                self._open.pop(key, None)

    async def take(self, message: Message) -> None:
        peer = message.sender.bare
        if isinstance(message, Undelivered):
            # It is still repeated, since the peer may be back in time.
            for (to, _), waiting in self._open.items():
                if to == peer:
                    waiting.undelivered = message.body
            return
        key = (peer, message.metadata["in-reply-to"])
        question = self._open.get(key)
        if question is None:
            await self._take_unawaited(key, message)
            return
        try:
            envelope, content = envelope_of(message), content_of(message)
        except Malformed as error:
            self._settle(key, Malformed(f"{peer} answered {question.subject} badly: {error}"))
            raise
        match content:
            case Working():
                question.heard_at, question.undelivered = question.waited, ""
            case Refused(reason=reason):
                self._settle(key, Refusal(reason))
            case Failed(reason=reason):
                self._settle(key, PeerError(f"{peer} failed at {question.subject}: {reason}"))
            case NotUnderstood(reason=reason):
                problem = f"{peer} did not understand {question.subject}: {reason}"
                self._settle(key, Malformed(problem))
            case _:
                self._nets.hear(envelope, content)
                self._settle(key, content)

    async def _take_unawaited(self, key: tuple[str, str], message: Message) -> None:
        """A late answer, a remark on one of our own answers, or a repeat that needs nothing."""
        performative = message.metadata.get("performative")
        if key in self._abandoned and performative not in ("agree", "not-understood", "refuse"):
            self._abandoned.remove(key)
            self.note("late answer", key[0], "it came after reply-by and was not used")
            await self.send(self.reply(envelope_of(message), TooLate()))
        elif performative == TooLate.performative and isinstance(content_of(message), TooLate):
            self.note("answer rejected", key[0], "it came after reply-by and was not used")
        elif performative == NotUnderstood.performative:
            self.note("answer not understood", key[0], message.body[:LONGEST_QUOTED])

    def _settle(self, key: tuple[str, str], outcome: Content | PeerError) -> None:
        question = self._open.pop(key)
        if not question.answer.done():
            question.answer.set_result(outcome)

    async def _keep_time(self) -> None:
        clock = asyncio.get_running_loop().time
        while self._open:
            tick = min(
                min(q.patience.tick, q.patience.repeat_after / 4) for q in self._open.values()
            )
            before, waiting = clock(), list(self._open.items())
            await asyncio.sleep(tick)
            # While some agent's computation blocks the event loop, no answer can be read. That
            # time is not held against the peer.
            listened = min(clock() - before, 2 * tick)
            for key, question in waiting:
                if key in self._open:
                    question.waited += listened
                    await self._chase(key, question)

    async def _chase(self, key: tuple[str, str], question: _Question) -> None:
        patience = question.patience
        if patience.reply_within is None:
            overdue = question.waited - question.heard_at > patience.silence
        else:
            overdue = question.waited > patience.reply_within
        if overdue:
            self._abandoned.append(key)
            problem = f"{key[0]} did not answer {question.subject} in {question.waited:.0f} s"
            if question.undelivered:
                problem += f", as {question.undelivered}"
            self._settle(key, NoAnswer(problem))
        elif question.waited >= question.repeat_at:
            question.repeats += 1
            question.repeat_at += patience.repeat_after * min(2**question.repeats, LONGEST_BACKOFF)
            await self.send(question.message)


@dataclass(frozen=True)
class AgentLink:
    """The `Link` of a running agent."""

    initiator: Initiator
    patience: Patience

    def within(self, seconds: float) -> "AgentLink":
        """The same link with another `reply-by`."""
        return replace(self, patience=replace(self.patience, reply_within=seconds))

    async def ask(self, to: str, content: Content, expected: type[R]) -> R:
        outcomes = await self.initiator.put({to: content}, self.patience)
        return _as_expected(to, outcomes[to], expected)

    async def ask_all(self, questions: Mapping[str, Content], expected: type[R]) -> dict[str, R]:
        answers = {}
        for peer, outcome in (await self.initiator.put(questions, self.patience)).items():
            try:
                answers[peer] = _as_expected(peer, outcome, expected)
            except PeerError as error:
                if self.patience.forgiving:
                    self.initiator.note("peer left out", peer, str(error))
                elif isinstance(error, Refusal):
                    subject = type_name(type(questions[peer]))
                    raise Refusal(f"{peer} refused {subject}: {error.reason}") from error
                else:
                    raise
        return answers


def _as_expected(peer: str, outcome: Content | PeerError, expected: type[R]) -> R:
    if isinstance(outcome, PeerError):
        raise outcome
    if not isinstance(outcome, expected):
        given, due = type_name(type(outcome)), type_name(expected)
        raise Malformed(f"{peer} answered with {given} where {due} was due")
    return outcome
