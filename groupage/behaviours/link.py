"""How one agent puts questions to others, as seen by code that knows nothing of SPADE."""

import time
from collections.abc import Awaitable, Callable, Mapping
from dataclasses import dataclass
from typing import Any, Protocol, TypeAlias, TypeVar

from groupage.ontology.acl import Content

R = TypeVar("R", bound=Content)

Handler: TypeAlias = Callable[[str, Any], Content | Awaitable[Content]]
"""Takes the sender's address and the question, and gives the answer."""

Handlers: TypeAlias = Mapping[type[Content], Handler]


@dataclass(frozen=True)
class Patience:
    """How an agent bears with its peers. Seconds count only while it is able to listen."""

    repeat_after: float = 5
    """An unanswered question is sent again after this, and then at growing intervals."""
    silence: float = 30
    """A peer that gives no sign of life for this long is given up on."""
    reply_within: float | None = None
    """Sets `reply-by`, which holds even for a peer that says it is still working."""
    forgiving: bool = False
    """Log a failed peer or handler and go on, as a deployment must."""
    tick: float = 0.1
    """The longest that it sleeps while it waits. In virtual time, waking less often saves work."""
    clock: Callable[[], float] = time.time
    """The time of day, by which `reply-by` is set and judged."""


class Link(Protocol):
    """Addresses are bare JIDs. However often a question is repeated, it is acted on once."""

    async def ask(self, to: str, content: Content, expected: type[R]) -> R:
        """The peer's answer. Raises Refusal, NoAnswer or another PeerError if there is none."""
        ...

    async def ask_all(self, questions: Mapping[str, Content], expected: type[R]) -> dict[str, R]:
        """Everyone's answer, sorted by address.

        A peer that refuses, fails or stays silent fails a one-command run. In a deployment it
        is left out.
        """
        ...
