"""How a command puts a question to the platform: through its party's running agent.

The command leaves the question in the party's store, the agent asks it and puts the answer there,
and the command deletes both.
"""

import asyncio
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Final, TypeAlias
from uuid import uuid4

from msgspec import Struct
from msgspec.structs import replace

from groupage.behaviours.link import Link
from groupage.deployment.store import Shelf, Store
from groupage.deployment.vitals import read_vitals
from groupage.ontology.acl import PeerError, Refusal
from groupage.ontology.errors import RunError
from groupage.ontology.messages.enquiries import (
    AskQuotes,
    AskStatement,
    QuotesGiven,
    StatementGiven,
)
from groupage.report.api import Refused

Question: TypeAlias = AskQuotes | AskStatement
Answer: TypeAlias = QuotesGiven | StatementGiven

LONGEST_WAIT: Final = 600
"""In seconds. After that, the agent deletes what a command that was killed has left."""


class Errand(Struct, frozen=True, omit_defaults=True):
    question: Question
    expires: float
    answer: Answer | None = None
    fault: str | None = None
    refused: bool = False


class Errands:
    def __init__(self, store: Store) -> None:
        self._store = store
        self.shelf: Shelf[Errand] = store.shelf("errands", Errand)

    @contextmanager
    def posted(self, question: Question) -> Iterator[str]:
        """Gives the errand's key."""
        key = uuid4().hex
        self.shelf.put(key, Errand(question, time.time() + LONGEST_WAIT))
        try:
            yield key
        finally:
            self.shelf.remove(key)

    async def ask(self, question: Question) -> Answer:
        """The side of the command, or of the page."""
        with self.posted(question) as key:
            while (errand := self.shelf.get(key)) and time.time() < errand.expires:
                if errand.answer:
                    return errand.answer
                if errand.fault:
                    raise (Refused if errand.refused else RunError)(errand.fault)
                if read_vitals(self._store) is None:
                    raise RunError("This party is not running, so it cannot ask. Start it first.")
                await asyncio.sleep(0.05)
        raise RunError(f"The platform has not answered in {LONGEST_WAIT} s. Try again later.")

    async def run(self, link: Link, platform: str, look_every: float) -> None:
        """The agent's side. It runs until it is cancelled."""
        while True:
            await asyncio.sleep(look_every)
            for key, errand in self.shelf.all().items():
                if errand.expires < time.time():
                    self.shelf.remove(key)
                elif not (errand.answer or errand.fault):
                    await self._run(key, errand, link, platform)

    async def _run(self, key: str, errand: Errand, link: Link, platform: str) -> None:
        try:
            while errand.answer is None and self.shelf.get(key):
                errand = replace(errand, answer=await _ask(errand.question, link, platform))
        except Refusal as refusal:
            errand = replace(errand, fault=f"The platform refuses: {refusal.reason}.", refused=True)
        except PeerError as error:
            fault = f"The platform is away, or too old to be asked this: {error}"
            errand = replace(errand, fault=fault)
        with self._store.transaction():
            if self.shelf.get(key):
                self.shelf.put(key, errand)


async def _ask(question: Question, link: Link, platform: str) -> Answer | None:
    if isinstance(question, AskStatement):
        return await link.ask(platform, question, StatementGiven)
    answer = await link.ask(platform, question, QuotesGiven)
    return answer if answer.quotes else None
