"""The auction and the renegotiation of one wave, as `groupage plan` runs them, on drafts."""

import asyncio
import logging
from collections.abc import Awaitable, Callable, Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Final, NamedTuple

from groupage.behaviours.auction import Auctioneer, collect_itineraries, open_market
from groupage.behaviours.baseline import shipped_alone
from groupage.behaviours.link import Link
from groupage.behaviours.renegotiation import renegotiate
from groupage.behaviours.renegotiation.price_limits import Rating, keep_price_limits
from groupage.deployment.platform import agenda
from groupage.deployment.platform.consignments import Consignment
from groupage.deployment.platform.remit import Remit, far_from_unserved
from groupage.deployment.platform.roster import Roster
from groupage.deployment.platform.scrutiny import Scrutiny
from groupage.deployment.platform.stand_ins import StandIns
from groupage.deployment.platform.vetted_link import LeftOut, VettedLink
from groupage.market.budget import Budget
from groupage.market.directory import Market
from groupage.market.guarantees import is_sound
from groupage.market.kpis import totals
from groupage.market.ledger import Ledger
from groupage.market.routes.reasons import out_of_time
from groupage.ontology.acl import Content, Done
from groupage.ontology.errors import RunError
from groupage.ontology.messages.orders import ListHauls
from groupage.ontology.plan import Totals
from groupage.ontology.scenario import Location, Settings
from groupage.ontology.units import NEVER, Moment
from groupage.schedule.handling import sites_of
from groupage.travel.table import Travel

log: Final = logging.getLogger(__name__)


@dataclass(frozen=True)
class Baselines:
    auction: Totals | None = None
    shipped: Totals | None = None


class TimeAllowed(NamedTuple):
    limit: float
    """After this many seconds a negotiation is asked to stop."""
    overrun: float
    """After this many more it is cut off, as when a slow party keeps it from stopping."""
    until_called: Callable[[], Awaitable[None]]
    """Returns when someone waits for the next wave."""


class Negotiation:
    """Raises LeftOut. It changes nothing that is stored, here or at any party."""

    def __init__(
        self,
        link: Link,
        roster: Roster,
        settings: Settings,
        locations: Mapping[str, Location],
        travel: Travel,
        horizon: Moment,
        rating: Rating,
        least_saving: float = 0,
    ) -> None:
        self._roster, self._settings, self._locations = roster, settings, locations
        self._travel, self._horizon, self._rating = travel, horizon, rating
        self.scrutiny = Scrutiny(sites_of(settings, locations.values()), travel, horizon)
        self.ledger, self._least_saving = Ledger(), least_saving
        self.stand_ins = StandIns(link)
        self._link = VettedLink(self.stand_ins, self._check)
        self.baselines = Baselines()
        self.gave_way = False

    async def auction(
        self,
        wave: int,
        consignments: Collection[Consignment],
        bidders: Mapping[str, bool],
        shippers: Collection[str],
        path_finder: str,
        budget: Budget,
    ) -> None:
        """`bidders` says of each address whether it renegotiates. `shippers` are those present."""
        link, names, places = self._link, self._roster.names, self._locations.values()
        self._market = await open_market(
            link, self._settings, places, bidders, path_finder, self._travel
        )
        adverts = {to: self.scrutiny.lines(names[to]) for to in bidders if bidders[to]}
        self._flexible = Market(self._settings, places, adverts, self._travel)

        address_of = {names[address]: address for address in shippers}
        orders = self.scrutiny.orders = agenda.for_auction(consignments, self._horizon)
        new = [order for own in orders.values() for order in own.values()]
        self.ledger = agenda.ledger_of(consignments, new, self._flexible.lines, self._horizon)
        self.ledger.least_saving = self._least_saving
        zone = self._settings.timezone
        lists = {}
        for shipper, own in orders.items():
            if shipper in address_of:
                lists[address_of[shipper]] = ListHauls(wave, (*own.values(),), zone)
            else:
                address_of[shipper] = self.stand_ins.add(shipper, own, zone)
        await link.ask_all(lists, Done)
        agent_of = {order.id: address_of[order.shipper] for order in new}
        auctioneer = Auctioneer(link, self._market, self.ledger, agent_of)
        await auctioneer.run(path_finder, budget, lambda cycle, loads: None)
        self._take_stock(agent_of)

    async def in_time(
        self,
        auction: Awaitable[None],
        remit: Remit,
        budget: Budget,
        allowed: TimeAllowed,
        wave: int,
    ) -> None:
        """Run the auction, and as much renegotiation as the remit and the time allow."""
        loop = asyncio.get_running_loop()
        alarm = loop.call_later(allowed.limit, budget.stop.set)
        auctioned, watching = False, None

        async def give_way(cut_off: asyncio.Timeout) -> None:
            await allowed.until_called()
            if not cut_off.expired():
                self.gave_way = True
                cut_off.reschedule(loop.time())

        try:
            with suppress(TimeoutError):
                async with asyncio.timeout(allowed.limit + allowed.overrun) as cut_off:
                    await auction
                    auctioned = not self._is_fruitless()
                    agenda.without_haste(self.ledger)
                    if remit == "near":
                        self.ledger.frozen |= far_from_unserved(self.ledger)
                        await self.improve(budget)
                    elif remit == "whole":
                        watching = asyncio.create_task(give_way(cut_off))
                        # With one seed, a search that keeps being cut short would get no further.
                        seed = 0 if self.scrutiny.orders else wave
                        await self.improve(replace(budget, seed=seed))
        finally:
            alarm.cancel()
            if watching:
                watching.cancel()
        if not auctioned:
            raise self._blame(allowed.limit)
        await self.keep_price_limits()

    async def improve_against_baselines(self, budget: Budget) -> None:
        """There are baselines only if this wave makes the whole plan, and every carrier quotes."""
        link, market, ledger = self._link, self._market, self.ledger
        if ledger.promised or market.addresses != self._flexible.addresses:
            await self.improve(budget)
            await self.keep_price_limits()
            return
        plan = ledger.plan(await collect_itineraries(link, market))
        auctioned = totals(plan, self._locations.values())
        await self.improve(budget)
        await self.keep_price_limits()
        self.baselines = Baselines(auctioned, await shipped_alone(link, market, ledger))

    async def improve(self, budget: Budget) -> None:
        try:
            if self._flexible.lines:
                await renegotiate(self._link, self._flexible, self.ledger, budget)
        except LeftOut:
            raise
        except Exception:
            # Offers that contradict each other can surface anywhere in the search. The ledger
            # is sound between rounds, and every carrier checks its share when it prepares.
            log.exception("renegotiation cut short")

    async def keep_price_limits(self) -> None:
        """A carrier that does not renegotiate hears of a lost order when the wave is prepared."""
        await keep_price_limits(self._link, self._market, self.ledger, self._rating, self._flexible)

    def _is_fruitless(self) -> bool:
        """Whether the auction ran out of time for every order in it."""
        reasons = self.ledger.reasons
        ids = [id for own in self.scrutiny.orders.values() for id in own]
        return bool(ids) and all(reasons.get(id) == out_of_time() for id in ids)

    def _blame(self, time_limit: float) -> Exception:
        """A party can meet every `reply-by` and still be too slow for any order to be booked."""
        waited = self._link.waited
        slowest = max(waited, key=waited.__getitem__, default=None)
        if slowest in self._roster.names and waited[slowest] > time_limit / 2:
            self._roster.note_silence(slowest)
            took = f"{waited[slowest]:.0f} s of the {time_limit:g} s that time_limit_s allows"
            return LeftOut({slowest: f"its answers took {took}"})
        return RunError("The auction booked nothing within time_limit_s. Raise it under [waves].")

    def _take_stock(self, agent_of: Mapping[str, str]) -> None:
        ledger, horizon = self.ledger, self._horizon
        opens = dict.fromkeys(self._flexible.address_of, horizon)
        faults = {}
        for id, address in agent_of.items():
            journeys = ledger.journeys.get(id)
            if journeys and is_sound({id: journeys}, ledger, {id: NEVER}, self._market.sites):
                ledger.reasons.pop(id, None)
                bookings = (booking for journey in journeys.values() for booking in journey)
                if not all(agenda.is_movable(booking, opens, horizon) for booking in bookings):
                    ledger.frozen.add(id)
            elif journeys or id not in ledger.reasons:
                faults[address] = f"it leaves {id} neither delivered whole nor given up"
        if faults:
            raise LeftOut(faults)

    def _check(self, address: str, question: Content, answer: Content) -> None:
        party = self.stand_ins.shippers.get(address) or self._roster.names[address]
        self.scrutiny.check(party, question, answer)
