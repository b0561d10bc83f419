"""A guest: someone's own `spade.Agent`, which bids for a carrier.

It lives at the address of the carrier's agent, its keeper, and uses that one's connection. The two
questions of the auction are the guest's to answer. The keeper answers the rest, and sees to
repeated questions and large messages as it does for itself.
"""

import asyncio
from collections.abc import Callable, Coroutine
from typing import Any, Final, Protocol

from msgspec.structs import replace

from groupage.behaviours.link import Handlers, R
from groupage.behaviours.role import content_of, post
from groupage.behaviours.spade_classes import Message, outside_the_container
from groupage.carrier.fleet import Fleet
from groupage.carrier.office import AsBid, BackOffice
from groupage.ontology.acl import Content, Malformed, Refusal, type_name
from groupage.ontology.errors import RunError
from groupage.ontology.messages.auction import (
    AcceptProposals,
    CallForProposals,
    Confirmed,
    Proposals,
)
from groupage.ontology.strategies import Pricing

ANSWER_WITHIN: Final = 60


class Keeper(Protocol):
    """What a guest needs of the carrier's agent."""

    address: str
    container: Any

    @property
    def question(self) -> Message: ...

    def spawn(self, work: Coroutine[Any, Any, None], doing: str) -> asyncio.Task[None]: ...

    def fail(self, error: Exception, doing: str, who: str | None = None) -> None: ...


class Guest:
    """It also takes the part of SPADE's container for that agent."""

    def __init__(self, keeper: Keeper, carrier: str, pricing: AsBid) -> None:
        self._keeper, self._pricing = keeper, pricing
        self._name = f"{pricing.agent.__name__} of the carrier {carrier}"
        self._office = BackOffice(carrier, pricing)
        self._agent: Any = None
        self._behaviours: set[Any] = set()
        self._question: Message | None = None
        self._answer: asyncio.Future[Message] | None = None

    @classmethod
    def of(cls, keeper: Keeper, carrier: str, pricing: Pricing | None) -> "Guest | None":
        """A carrier that has a guest is known by its pricing."""
        return cls(keeper, carrier, pricing) if isinstance(pricing, AsBid) else None

    def handlers(self, fleet: Fleet) -> Handlers:
        # The keeper may have read on by the time that a coroutine begins.
        return {
            CallForProposals: lambda _, call: self._propose(self._keeper.question, fleet, call),
            AcceptProposals: lambda _, accepted: self._confirm(self._keeper.question, accepted),
        }

    async def start(self) -> None:
        try:
            with outside_the_container():
                agent = self._pricing.agent(self._keeper.address, "", **self._pricing.parameters)
            agent.set_container(self)
            agent.set("office", self._office)
            # These three are all of SPADE's agent that counts on a connection of its own.
            agent.submit, agent._async_start, agent._async_stop = self._submit, self._up, self._down
            self._agent = agent
            await agent.start()
        except Exception as error:
            self._keeper.fail(error, "starting", self._name)

    async def stop(self) -> None:
        """The keeper then cancels the tasks."""
        if self._agent is not None and self._agent.is_alive():
            try:
                await self._agent.stop()
            except Exception as error:
                self._keeper.fail(error, "stopping", self._name)
            await self._down()

    def overhear(self, message: Message) -> bool:
        """Offer the guest a message that is no question of Groupage's."""
        return self._agent is not None and post(message, self._agent.behaviours)

    async def send(self, message: Any, behaviour: object) -> None:
        sent = Message.copy_of(message)
        if self._question is None or self._answer is None or not _answers(sent, self._question):
            await self._keeper.container.send(sent, behaviour)
        elif not self._answer.done():
            self._answer.set_result(sent)

    async def _propose(self, question: Message, fleet: Fleet, call: CallForProposals) -> Content:
        given_up = self._office.hear_call(fleet, call)
        proposals = await self._ask(question, call, Proposals, self._office.check_proposals)
        return replace(proposals, given_up=given_up)

    async def _confirm(self, question: Message, accepted: AcceptProposals) -> Content:
        self._office.hear_acceptance(accepted)
        return await self._ask(question, accepted, Confirmed, self._office.check_confirmed)

    async def _ask(
        self, question: Message, content: Content, expected: type[R], check: Callable[[R], None]
    ) -> R:
        coming = asyncio.get_running_loop().create_future()
        self._question, self._answer = question, coming
        try:
            if not self.overhear(question):
                raise Malformed(f"no behaviour's template matches the performative {content.act()}")
            if not (await asyncio.wait([coming], timeout=ANSWER_WITHIN))[0]:
                raise Malformed(f"it sent no reply in {ANSWER_WITHIN} s. Use message.make_reply()")
            answer = content_of(coming.result())
            if not isinstance(answer, expected):
                raise Malformed(f"the type of its reply must be {type_name(expected)}")
            check(answer)
        except Malformed as fault:
            doing = f"answering {type_name(type(content))}"
            # Only a question that has been overtaken is given up without ending the run.
            if coming is self._answer:
                error = RunError(f"The agent {self._name} failed while {doing}: {fault}.")
                self._keeper.fail(error, doing)
            raise Refusal("its agent gave no usable answer") from fault
        return answer

    def _submit(self, work: Coroutine[Any, Any, None]) -> asyncio.Task[None]:
        self._behaviours.update(self._agent.behaviours)
        task = self._keeper.spawn(work, f"running {self._name}")
        task.add_done_callback(self._check_behaviours)
        return task

    def _check_behaviours(self, _ended: object) -> None:
        """SPADE only logs an exception in a behaviour, and ends that behaviour."""
        for ended in self._behaviours - set(self._agent.behaviours):
            self._behaviours.remove(ended)
            if isinstance(ended._exit_code, Exception):
                self._keeper.fail(ended._exit_code, f"running {type(ended).__name__}", self._name)

    async def _up(self, auto_register: bool = False) -> None:
        await self._agent.setup()
        self._agent._alive.set()
        for behaviour in self._agent.behaviours:
            behaviour.start()

    async def _down(self) -> None:
        for behaviour in self._agent.behaviours:
            behaviour.kill()
        if self._agent.web.is_started():
            await self._agent.web.runner.cleanup()
        self._agent._alive.clear()


def _answers(sent: Message, question: Message) -> bool:
    """By FIPA's `in-reply-to`, by the `reply-with` that `make_reply` copies, or by its thread."""
    if sent.to.bare != question.sender.bare:
        return False
    if ids := {sent.metadata.get(key) for key in ("in-reply-to", "reply-with")} - {None}:
        return question.metadata["reply-with"] in ids
    return sent.thread is not None and sent.thread == question.thread
