"""SPADE's classes, imported without the side effects of a plain `import spade`.

It is a workaround like those in `runtime`, but it has to run before the first subclass is made.
"""

import asyncio
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from importlib import import_module
from types import ModuleType
from typing import Any, Final, cast

__all__ = ["Agent", "CyclicBehaviour", "Message", "StockAgent", "outside_the_container"]

_SERVER_CLASSES: Final = {"pyjabber.server": "Server", "pyjabber.server_parameters": "Parameters"}


def _on_first_use(module: str, name: str) -> Callable[..., Any]:
    return lambda *args, **kwargs: getattr(import_module(module), name)(*args, **kwargs)


@contextmanager
def _server_deferred() -> Iterator[None]:
    """SPADE imports a whole XMPP server, which doubles the time and leaves a temporary folder."""
    deferred = {
        module: name for module, name in _SERVER_CLASSES.items() if module not in sys.modules
    }
    for module, name in deferred.items():
        sys.modules[module] = ModuleType(module)
        setattr(sys.modules[module], name, _on_first_use(module, name))
    try:
        yield
    finally:
        for module in deferred:
            del sys.modules[module]


with _server_deferred():
    import spade.agent
    import spade.message
    from spade.agent import Agent as StockAgent
    from spade.behaviour import CyclicBehaviour


class Message(spade.message.Message):
    @property
    def metadata(self) -> Mapping[str, str]:
        """SPADE shows it only one key at a time."""
        return cast(Mapping[str, str], self._metadata)

    @classmethod
    def copy_of(cls, message: spade.message.Message) -> "Message":
        metadata = dict(message._metadata)
        return cls(message.to, message.sender, message.body or "", message.thread, metadata)


class _NoContainer:
    def __init__(self) -> None:
        self.loop = asyncio.get_running_loop()

    def register(self, agent: object) -> None:
        """No other agent may find this one, or their messages would bypass the transport."""


@contextmanager
def outside_the_container() -> Iterator[None]:
    """Keeps the agents that are made meanwhile out of SPADE's container.

    That singleton keeps the first event loop that it sees, replaces the loop policy of the
    process, and hands messages from agent to agent without sending them.
    """
    shared, spade.agent.Container = spade.agent.Container, _NoContainer
    try:
        yield
    finally:
        spade.agent.Container = shared


class Agent(StockAgent):
    """An agent outside SPADE's container."""

    def __init__(self, address: str) -> None:
        with outside_the_container():
            super().__init__(address, password="")
        self.traces.size = 0
