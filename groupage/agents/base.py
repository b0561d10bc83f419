"""What every Groupage agent is: a SPADE agent that asks through a link and answers by handlers."""

import asyncio
import logging
import traceback
from collections.abc import Coroutine
from pathlib import Path
from typing import Any, Final, Protocol

from groupage.agents.guest import Guest
from groupage.behaviours.initiator import AgentLink, Initiator
from groupage.behaviours.link import Handlers, Patience
from groupage.behaviours.responder import Responder
from groupage.behaviours.role import Role, post
from groupage.behaviours.spade_classes import Agent, Message
from groupage.ontology.acl import ONTOLOGY, is_question
from groupage.ontology.errors import GroupageError, RunError

log: Final = logging.getLogger(__name__)

_OURS: Final = ONTOLOGY.rstrip("0123456789")
"""How the name of our ontology begins, in any version."""


class Account(Protocol):
    """An agent's place on a host. It takes the part of SPADE's container."""

    @property
    def address(self) -> str: ...

    @property
    def patience(self) -> Patience: ...

    async def send(self, message: Message, behaviour: object) -> None: ...

    def fail(self, error: GroupageError) -> None:
        """End whatever the host supervises, with this error."""


class GroupageAgent(Agent):
    """Subclasses hold the state and name their `handlers`. A host starts and stops them."""

    def __init__(self, account: Account) -> None:
        super().__init__(account.address)
        self.set_container(account)
        self.address = account.address
        self.link = AgentLink(Initiator(), account.patience)
        self.guest: Guest | None = None
        self._account = account
        self._responder: Responder | None = None
        self._tasks: set[asyncio.Task[Any]] = set()

    def handlers(self) -> Handlers:
        """The questions that this agent takes. It is read once, when the agent starts."""
        return {}

    @property
    def question(self) -> Message:
        """The message for which a handler is being called."""
        assert self._responder and self._responder.taken
        return self._responder.taken

    def spawn(self, work: Coroutine[Any, Any, None], doing: str) -> asyncio.Task[None]:
        """Run `work` until it ends or the agent stops. An exception in it fails the host."""

        def check(task: asyncio.Task[None]) -> None:
            if not task.cancelled() and isinstance(error := task.exception(), Exception):
                self.fail(error, doing)

        task = self.submit(work)
        task.add_done_callback(check)
        return task

    def fail(self, error: Exception, doing: str, who: str | None = None) -> None:
        if not isinstance(error, GroupageError):
            frame = traceback.extract_tb(error.__traceback__)[-1]
            cause, place = error, f"{Path(frame.filename).name}, line {frame.lineno}"
            error = RunError(
                f"The agent {who or self.name} failed while {doing}: "
                f"{type(cause).__name__}: {cause} ({place})"
            )
            error.__cause__ = cause
        self._account.fail(error)

    def handler_failed(self, error: Exception, doing: str) -> None:
        if self._account.patience.forgiving:
            details = {"agent": self.address, "reason": doing}
            log.error("handler failed", exc_info=error, extra=details)
        else:
            self.fail(error, doing)

    # The rest replaces SPADE's own plumbing.

    def submit(self, coro: Coroutine[Any, Any, None]) -> asyncio.Task[None]:
        task = asyncio.create_task(coro)
        self._tasks.add(task)
        task.add_done_callback(self._tasks.discard)
        return task

    def dispatch(self, msg: Message) -> None:
        """Give the message to each added behaviour whose template matches, and to our own role.

        A message of another ontology gets `not-understood` only if no added behaviour hears it.
        SPADE's version would format every message for a debug log, megabytes and all.
        """
        if self._responder is None:
            return
        added = (one for one in self.behaviours if not isinstance(one, Role))
        heard, ours = post(msg, added), msg.metadata.get("ontology", "").startswith(_OURS)
        if self.guest and not (ours and is_question(msg.metadata)):
            heard |= self.guest.overhear(msg)
        if ours or not heard:
            role = self._responder if is_question(msg.metadata) else self.link.initiator
            role.queue.put_nowait(msg)

    async def _async_start(self, auto_register: bool = False) -> None:
        """The host has the connection, so there is none to make here."""
        self._responder = Responder(self.handlers(), self._account.patience.clock)
        self.add_behaviour(self._responder)
        self.add_behaviour(self.link.initiator)
        if self.guest:
            await self.guest.start()
        self._alive.set()
        for behaviour in self.behaviours:
            behaviour.start()
        await self.setup()

    async def _async_stop(self) -> None:
        self._responder = None
        if self.guest:
            await self.guest.stop()
        for behaviour in self.behaviours:
            behaviour.kill()
        tasks = self._tasks - {asyncio.current_task()}
        for task in tasks:
            task.cancel()
        await asyncio.gather(*tasks, return_exceptions=True)
        self._alive.clear()
