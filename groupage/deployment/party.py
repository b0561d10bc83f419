"""What the agents of all parties have in common."""

import asyncio
import logging
from collections.abc import Callable, Container
from contextlib import suppress
from typing import Any, Final

from groupage.agents.base import Account, GroupageAgent
from groupage.behaviours.link import Handler, Handlers, R
from groupage.deployment.config import Limits, MemberConfig
from groupage.deployment.errands import Errands
from groupage.deployment.places import digest
from groupage.deployment.store import Store, StoreError
from groupage.ontology.acl import Content, Done, Malformed, PeerError, Refusal
from groupage.ontology.messages.waves import SignOff
from groupage.ontology.scenario import Location

log: Final = logging.getLogger(__name__)

LONGEST_HEARTBEAT: Final = 5
LOOK_EVERY: Final = 0.2
"""How soon an agent notices what a command has put in its store, in seconds."""
SIGN_OFF_WITHIN: Final = 1


def heartbeat(limits: Limits) -> float:
    """Seconds between signs of life. Three fit into the time in which an answer is due."""
    return min(LONGEST_HEARTBEAT, limits.reply_within_s / 3)


def only(senders: Container[str], who: str, handlers: Handlers) -> Handlers:
    """The same handlers, refusing everyone else. The server vouches for a sender's address."""

    def guarded(handler: Handler) -> Handler:
        def handle(sender: str, question: Content) -> Any:
            if sender not in senders:
                raise Refusal(f"only {who} may ask that")
            return handler(sender, question)

        return handle

    return {kind: guarded(handler) for kind, handler in handlers.items()}


class PartyAgent(GroupageAgent):
    @property
    def look_every(self) -> float:
        return max(LOOK_EVERY, self.link.patience.tick)

    def handler_failed(self, error: Exception, doing: str) -> None:
        if isinstance(error, StoreError):
            self.fail(error, doing)
        elif isinstance(error, PeerError):
            log.warning("no answer given", extra={"reason": f"{doing}: {error}"})
        else:
            super().handler_failed(error, doing)


class MemberAgent(PartyAgent):
    """A carrier's or a shipper's. It listens to the platform alone."""

    def __init__(self, account: Account, config: MemberConfig) -> None:
        super().__init__(account)
        self.fault: str | None = "the platform has not answered yet"
        self._left_out = ""
        """Why the platform's waves go on without it, if they do."""
        self.keep_places: Callable[[tuple[Location, ...]], None] = lambda places: None
        """It is given the platform's places whenever they come."""
        self._places: tuple[Location, ...] = ()
        self._places_digest = digest(())
        self._platform = config.platform.agent
        self._heartbeat = heartbeat(config.limits)

    @property
    def trouble(self) -> str | None:
        """What keeps it from its work, for `status` and the health check."""
        if self.fault or not self._left_out:
            return self.fault
        return f"the platform leaves it out of its waves: {self._left_out}"

    def handlers(self) -> Handlers:
        return only({self._platform}, "the platform", self.wave_handlers())

    def wave_handlers(self) -> Handlers:
        raise NotImplementedError

    async def work(self) -> None:
        """Runs until it is cancelled."""
        raise NotImplementedError

    async def check_in(self) -> None:
        """One step of `work`: tell the platform what is new, and store what it answers."""
        raise NotImplementedError

    def learn_places(self, places: tuple[Location, ...]) -> None:
        """An answer with none means that they have not changed."""
        if places:
            self._places, self._places_digest = places, digest(places)
            self.keep_places(places)

    def run_errands(self, store: Store, look_every: float) -> None:
        """Pass its commands' questions on to the platform, until the agent stops."""
        self.spawn(Errands(store).run(self.link, self._platform, look_every), "running errands")

    async def sign_off(self) -> None:
        if not self.fault:
            with suppress(PeerError):
                await self.link.within(SIGN_OFF_WITHIN).ask(self._platform, SignOff(), Done)

    async def insist(self, question: Content, expected: type[R], *, optional: bool = False) -> R:
        """The platform's answer, however long it is away.

        An `optional` question raises Malformed if the platform is too old to understand it.
        """
        while True:
            try:
                answer = await self.link.ask(self._platform, question, expected)
            except PeerError as error:
                if optional and isinstance(error, Malformed):
                    raise
                refused = isinstance(error, Refusal)
                fault = f"the platform refuses: {error}" if refused else str(error)
                if fault != self.fault:
                    log.warning("platform unavailable", extra={"reason": fault})
                self.fault = fault
                await asyncio.sleep(self._heartbeat)
                continue
            if optional:
                # The platform does not count it as present yet.
                return answer
            if self.fault:
                log.info("joined", extra={"peer": self._platform})
            self.fault = None
            return answer
