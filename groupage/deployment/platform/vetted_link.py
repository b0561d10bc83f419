"""The link through which a wave hears carriers and shippers. It passes on nothing unchecked."""

import asyncio
from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from groupage.behaviours.link import Link, R
from groupage.ontology.acl import Content, NoAnswer, PeerError, Refusal, type_name


class LeftOut(Exception):
    """These parties fell silent or said the impossible, so the wave begins again without them."""

    def __init__(self, reasons: Mapping[str, str]) -> None:
        super().__init__(dict(reasons))
        self.reasons = reasons
        """By address."""


async def poll(
    link: Link,
    questions: Mapping[str, Content],
    expected: type[R],
    check: Callable[[str, Any, R], None],
    waited: defaultdict[str, float] | None = None,
) -> tuple[dict[str, R], dict[str, str]]:
    """The answers that pass `check`, and what was wrong with the others. Both are by address."""
    answers: dict[str, R] = {}
    faults: dict[str, str] = {}
    clock = asyncio.get_running_loop().time
    began = clock()

    async def hear(address: str) -> R | None:
        try:
            return await link.ask(address, questions[address], expected)
        except Refusal as refusal:
            subject = type_name(type(questions[address]))
            faults[address] = f"it refused {subject}: {refusal.reason}"
        except PeerError as error:
            faults[address] = str(error)
        finally:
            if waited is not None:
                waited[address] += clock() - began
        return None

    addresses = sorted(questions)
    for address, answer in zip(addresses, await asyncio.gather(*map(hear, addresses)), strict=True):
        if answer is not None:
            try:
                check(address, questions[address], answer)
                answers[address] = answer
            except PeerError as objection:
                faults[address] = str(objection)
    return answers, faults


@dataclass(frozen=True)
class WatchedLink:
    """It tells `silent` the address of each peer that misses a `reply-by`."""

    link: Link
    silent: Callable[[str], None]

    async def ask(self, to: str, content: Content, expected: type[R]) -> R:
        try:
            return await self.link.ask(to, content, expected)
        except NoAnswer:
            self.silent(to)
            raise

    async def ask_all(self, questions: Mapping[str, Content], expected: type[R]) -> dict[str, R]:
        answers, _ = await poll(self, questions, expected, lambda *_: None)
        return answers


@dataclass(frozen=True)
class VettedLink:
    """The auction trusts what it hears, and may: it hears every answer, or raises LeftOut."""

    link: Link
    check: Callable[[str, Content, Content], None]
    waited: defaultdict[str, float] = field(default_factory=lambda: defaultdict(float))
    """By address: the seconds that its answers have taken, all together."""

    async def ask(self, to: str, content: Content, expected: type[R]) -> R:
        """Only the platform's own path finder is asked by itself."""
        return await self.link.ask(to, content, expected)

    async def ask_all(self, questions: Mapping[str, Content], expected: type[R]) -> dict[str, R]:
        answers, faults = await poll(self.link, questions, expected, self.check, self.waited)
        if faults:
            raise LeftOut(faults)
        return answers
