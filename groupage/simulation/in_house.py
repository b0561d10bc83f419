"""A carrier that plans its private orders itself, between the platform's waves.

Their bookings lie in its store beside the platform's, so a wave works around them, and the
carrier's router may move them to make room. No message to another party names them.
"""

from collections.abc import Iterable
from typing import Any, Final

from msgspec.structs import replace

from groupage.agents.base import GroupageAgent
from groupage.agents.order import OrderAgent
from groupage.agents.path_finder import PathFinderAgent
from groupage.agents.vehicle import VehicleAgent, fleet_handlers
from groupage.behaviours.auction import Auctioneer, open_market
from groupage.behaviours.renegotiation import renegotiate
from groupage.behaviours.renegotiation.price_limits import keep_price_limits
from groupage.carrier.fleet import Fleet
from groupage.carrier.own_orders import OwnOrders
from groupage.deployment.carrier.agent import CarrierAgent
from groupage.deployment.carrier.commitments import order_label
from groupage.deployment.carrier.draft import Draft
from groupage.deployment.platform import agenda
from groupage.deployment.platform.books import Correspondence
from groupage.deployment.platform.consignments import Consignment, consign
from groupage.deployment.platform.instructions import Desk
from groupage.market.ledger import Ledger
from groupage.market.rating import rater_of
from groupage.ontology.messages.auction import Itineraries
from groupage.ontology.messages.orders import Instruction
from groupage.ontology.messages.waves import OpenWave, PrepareWave, WaveOpened
from groupage.ontology.positions import Booking
from groupage.ontology.scenario import Order, Scenario, Settings
from groupage.ontology.strategies import Strategies
from groupage.ontology.units import Moment
from groupage.report.wording import Wording
from groupage.runtime.host import open_host
from groupage.schedule.handling import sites_of
from groupage.simulation.pacing import Pacer

ACCOUNTS: Final = ("environment", "path-finder", "orders", "vehicles")


class SimulatedCarrier(CarrierAgent):
    """Without private orders, it does just what a deployed carrier does."""

    def __init__(self, *arguments: Any, **keywords: Any) -> None:
        super().__init__(*arguments, **keywords)
        self.private: dict[str, Consignment] = {}
        """By key, as the committed bookings have them."""
        self._drafted: dict[str, Consignment] = {}
        """The same in the wave that is open or prepared."""
        self._drafted_in = 0
        self._own = OwnOrders()

    @property
    def has_news(self) -> bool:
        return self._attendance().news

    def take(self, order: Order) -> None:
        one = consign(order, order.id, round(self._clock()))
        self.private[one.key] = one

    def cancel(self, order: Order, horizon: Moment) -> None:
        """It is too late for an order that has left, or leaves within the frozen period."""
        desk = Desk(self.private, lambda key: None, (), round(self._clock()), horizon)
        _, changed = desk.carry_out(order.shipper, Correspondence(), [Instruction(1, order.id)])
        self.private |= {one.key: one for one in changed}

    async def plan_in_house(
        self, network: Scenario, strategies: Strategies, horizon: Moment, budgets: Pacer
    ) -> None:
        """Place the private orders that wait, around the bookings that the platform has made."""
        held, keys = self._books.committed(), self.private.keys()
        wanted = set(_bookings(self.private.values()))
        lapsed = tuple(b for b in held.bookings if self._is_private(b) and b not in wanted)
        waiting = any(one.open_hauls() for one in self.private.values())
        if not (lapsed or waiting or budgets.due <= self._clock()):
            return
        opening = OpenWave(held.wave, held.wave, network.settings, horizon, lapsed, 0)
        draft = Draft(opening, held, {}, self._carrier, self._locations, self._pricing, self._roads)
        if draft.revisions:
            # The platform has to hear of those first.
            self._unchecked = True
            return
        with (fleet := draft.fleet).prices.at_home():
            ledger = await self._negotiate_at_home(fleet, network, strategies, horizon, budgets)
        clerk = self._clerk(network.settings, horizon)
        self.private = {
            key: clerk.after_negotiation(self.private[key], ledger, (), 0) for key in keys
        }
        public = (one for one in held.bookings if not self._is_private(one))
        prepared = draft.prepare([*public, *_bookings(self.private.values())])
        self._books.commit(prepared)
        self._unchecked |= prepared.doubtful

    async def _negotiate_at_home(
        self,
        fleet: Fleet,
        network: Scenario,
        strategies: Strategies,
        horizon: Moment,
        budgets: Pacer,
    ) -> Ledger:
        """The usual agents, on a host that no message leaves."""
        settings, places, held = network.settings, self._locations, self.private.values()
        waiting = agenda.for_auction(held, horizon)
        new = {id: order for own in waiting.values() for id, order in own.items()}
        roads = self._roads or fleet.travel
        async with open_host("memory", ACCOUNTS) as host:
            accounts = [host.account(name) for name in ACCOUNTS]
            environment, path_finder, orders, vehicles = agents = (
                GroupageAgent(accounts[0]),
                PathFinderAgent(accounts[1], settings, places, roads),
                OrderAgent(accounts[2], settings, new.values(), strategies.choices),
                VehicleAgent(accounts[3], fleet, self._rule, self._pricing),
            )
            await host.start(agents)

            async def negotiate() -> Ledger:
                link, finder = environment.link, path_finder.address
                market = await open_market(
                    link, settings, places, [vehicles.address], finder, roads
                )
                ledger = agenda.ledger_of(held, new.values(), market.lines, horizon)
                auctioneer = Auctioneer(link, market, ledger, dict.fromkeys(new, orders.address))
                await auctioneer.run(finder, budgets.for_auction(), lambda cycle, loads: None)
                await renegotiate(link, market, ledger, budgets.for_rounds(ledger))
                await keep_price_limits(link, market, ledger, lambda _: rater_of(network))
                return ledger

            return await host.supervise(negotiate())

    # The rest is its part in the platform's waves.

    def _open(self, sender: str, opening: OpenWave) -> WaveOpened:
        opened = super()._open(sender, opening)
        assert self._draft
        if not self.private:
            return opened
        revisions = {one.before: one for one in opened.revisions if self._is_private(one.before)}
        clerk = self._clerk(opening.settings, opening.horizon)
        self._drafted = {
            key: clerk.after_revisions(one, revisions) for key, one in self.private.items()
        }
        self._drafted_in = opening.wave
        hauls = [
            haul
            for one in self._drafted.values()
            for haul in one.hauls.values()
            if len(one.hauls) == 1 and haul.journeys
        ]
        self._own = OwnOrders((h.order for h in hauls), {h.order.id: h.journeys for h in hauls})
        assert isinstance(self._draft, Draft), "a simulation holds no quick waves"
        self._negotiating = fleet_handlers(self._draft.fleet, self._rule, self._own)
        return replace(
            opened, revisions=tuple(r for r in opened.revisions if r.before not in revisions)
        )

    def _prepare(self, sender: str, request: PrepareWave) -> Itineraries:
        for key, journeys in self._own.private().items():
            one = self._drafted[key]
            self._drafted[key] = replace(
                one, hauls={key: replace(one.hauls[key], journeys=journeys)}
            )
        bookings = (*request.bookings, *_bookings(self._drafted.values()))
        return super()._prepare(sender, replace(request, bookings=bookings))

    def _settle(self, closed: int, committed: int) -> None:
        super()._settle(closed, committed)
        if self._drafted and self._books.committed_wave() == self._drafted_in:
            self.private, self._drafted, self._own = self._drafted, {}, OwnOrders()

    def _is_private(self, booking: Booking) -> bool:
        return order_label(booking.load.id) in self.private

    def _clerk(self, settings: Settings, horizon: Moment) -> agenda.Clerk:
        words, sites = Wording(settings, self._locations), sites_of(settings, self._locations)
        return agenda.Clerk(words, sites, round(self._clock()), horizon)


def _bookings(consignments: Iterable[Consignment]) -> list[Booking]:
    return [booking for one in consignments for booking in one.bookings()]
