"""The agent that speaks for one or more of one carrier's vehicles."""

from groupage.agents.base import Account, GroupageAgent
from groupage.behaviours import baseline, bidder, renegotiation
from groupage.behaviours.exchange.carrier import ExchangeRole
from groupage.behaviours.link import Handlers
from groupage.carrier.fleet import Fleet
from groupage.carrier.own_orders import OwnOrders
from groupage.ontology.strategies import Pricing, Rule


class VehicleAgent(GroupageAgent):
    def __init__(
        self,
        account: Account,
        fleet: Fleet,
        rule: Rule | None = None,
        pricing: Pricing | None = None,
        own: OwnOrders | None = None,
    ) -> None:
        super().__init__(account)
        self._fleet, self._rule, self._own = fleet, rule, own
        fleet.prices.pricing = pricing

    def handlers(self) -> Handlers:
        handlers = fleet_handlers(self._fleet, self._rule, self._own)
        return {**handlers, **self.guest.handlers(self._fleet)} if self.guest else handlers


def fleet_handlers(
    fleet: Fleet,
    rule: Rule | None = None,
    own: OwnOrders | None = None,
) -> Handlers:
    """Every question of a negotiation that is put to vehicles."""
    own = own or OwnOrders()
    return {
        **bidder.vehicle_handlers(fleet, rule),
        **renegotiation.vehicle_handlers(fleet, own),
        **ExchangeRole(fleet, own).handlers(),
        **baseline.vehicle_handlers(fleet),
    }
