"""Order agents that the platform runs for shippers that are away, so that their orders go on."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from groupage.behaviours.link import Handlers, Link, R
from groupage.behaviours.shipper import ShipperRole
from groupage.ontology.acl import Content
from groupage.ontology.scenario import Order


@dataclass(frozen=True)
class StandIns:
    """A link on which they answer in place. They judge bids by each order's objective."""

    link: Link
    shippers: dict[str, str] = field(default_factory=dict)
    """The names of those that have one, by its address."""
    _handlers: dict[str, Handlers] = field(default_factory=dict)

    def add(self, shipper: str, orders: Mapping[str, Order], timezone: str) -> str:
        """Returns its address, which no account can have."""
        address = f"the stand-in for {shipper}"
        self.shippers[address] = shipper
        self._handlers[address] = ShipperRole(self.link, orders, timezone).handlers()
        return address

    async def ask(self, to: str, content: Content, expected: type[R]) -> R:
        if to not in self._handlers:
            return await self.link.ask(to, content, expected)
        coming = self._handlers[to][type(content)](to, content)
        answer = coming if isinstance(coming, Content) else await coming
        assert isinstance(answer, expected)
        return answer

    async def ask_all(self, questions: Mapping[str, Content], expected: type[R]) -> dict[str, R]:
        return {to: await self.ask(to, questions[to], expected) for to in sorted(questions)}
