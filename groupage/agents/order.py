"""The agent that speaks for one or more orders."""

from collections.abc import Iterable, Mapping

from groupage.agents.base import Account, GroupageAgent
from groupage.behaviours.link import Handlers
from groupage.behaviours.shipper import ShipperRole
from groupage.ontology.scenario import Order, Settings
from groupage.ontology.strategies import Choice


class OrderAgent(GroupageAgent):
    def __init__(
        self,
        account: Account,
        settings: Settings,
        orders: Iterable[Order],
        choices: Mapping[str, Choice] | None = None,
    ) -> None:
        super().__init__(account)
        self._role = ShipperRole(
            self.link, {order.id: order for order in orders}, settings.timezone, choices
        )

    def handlers(self) -> Handlers:
        return self._role.handlers()
