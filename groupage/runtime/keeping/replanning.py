"""The attempts of a run that keeps an earlier plan.

The first holds every order that can stay, and negotiates the others around them. If one of those
ends late or unserved, though blank fleets would serve it, the next attempt books it first, and
only the orders that then no longer fit are negotiated again.
"""

import dataclasses
from collections.abc import Awaitable, Callable, Collection, Mapping
from typing import Final, NamedTuple, Protocol

from msgspec.structs import replace

from groupage.agents.environment import Agreement
from groupage.carrier.fleet import Fleet
from groupage.carrier.own_orders import OwnOrders
from groupage.market.budget import Budget
from groupage.market.guarantees import weights
from groupage.market.ledger import Ledger
from groupage.market.proposal import Journey
from groupage.market.revision import Journeys, is_unchanged, revision
from groupage.ontology.scenario import Order, Scenario
from groupage.ontology.units import NEVER, Seconds
from groupage.runtime.keeping.earlier import Earlier
from groupage.runtime.keeping.restoring import Restored, restore
from groupage.runtime.transport import Traffic

MOST_RETRIES: Final = 3
SHARE: Final = 0.6
"""Of the time that is left: what an attempt may take, since another may have to follow."""
IN_HOUSE: Final = 0.3
"""Of an attempt's time: what the carriers' private orders may take."""
NO_PLAN: Final = Earlier({}, {}, {})


class Concluded(NamedTuple):
    """A negotiation that is over, with the fleets that hold its bookings."""

    agreement: Agreement
    fleets: Mapping[str, Fleet]
    auction_margin: float
    """By how much the auction's prices exceeded its cost."""


class Negotiation(Protocol):
    def __call__(
        self,
        scenario: Scenario,
        budget: Budget,
        fleets: Mapping[str, Fleet],
        books: Mapping[str, OwnOrders],
        kept: Journeys,
        aside: bool,
    ) -> Awaitable[tuple[Concluded, Traffic]]:
        """One that is held `aside` is no part of the market: it has no baselines and no trace."""
        ...


class _Attempt(NamedTuple):
    concluded: Concluded
    restored: Restored

    @property
    def ledger(self) -> Ledger:
        """With the private orders too."""
        return self.concluded.agreement.ledger


class Replanning:
    def __init__(
        self,
        scenario: Scenario,
        earlier: Earlier,
        budget: Budget,
        blank_fleets: Callable[[], Mapping[str, Fleet]],
        negotiate: Negotiation,
    ) -> None:
        self._scenario, self._earlier, self._budget = scenario, earlier, budget
        self._blank_fleets, self._negotiate = blank_fleets, negotiate
        self._traffic = Traffic()

    async def run(self) -> tuple[Concluded, Traffic]:
        scenario, earlier = self._scenario, self._earlier
        best = first = await self._attempt(scenario, earlier, {}, ())
        urgent, spared = await self._rescues(first.ledger), set[str]()
        for _ in range(MOST_RETRIES if urgent else 0):
            if self._budget.spent():
                break
            attempt = await self._attempt(scenario, earlier, urgent, spared)
            best = min(best, attempt, key=lambda one: self._rank(one, first))
            # An order that came off worse for giving way is spared, so that another gives way.
            now, then = attempt.ledger, first.ledger
            hurt = {
                id for id in first.restored.journeys if _lateness(now, id) > _lateness(then, id)
            }
            if hurt <= spared:
                break
            spared |= hurt

        causes, ledger = best.restored.causes, best.ledger
        if best is not first:
            causes |= dict.fromkeys(first.restored.journeys, _made_room(urgent))
        ledger.record.revision = revision(
            *(earlier.orders, earlier.journeys, scenario.orders, ledger.journeys),
            *(causes | first.restored.causes, scenario.settings.timezone),
        )
        for id in best.restored.journeys.keys() - (urgent if best is not first else ()):
            ledger.story(id).kept = True
        return best.concluded, self._traffic

    async def _rescues(self, ledger: Ledger) -> Journeys:
        """Journeys on blank fleets, for the orders that the kept ones may have kept out."""
        earlier = self._earlier

        before = Ledger(dict(earlier.orders), _copy(earlier.journeys, earlier.orders))

        def is_worse_off(order: Order) -> bool:
            unchanged = is_unchanged(order, earlier.orders.get(order.id))
            return _lateness(ledger, order.id) > (_lateness(before, order.id) if unchanged else 0)

        orders = tuple(filter(is_worse_off, self._scenario.orders))
        if not orders or self._budget.spent():
            return {}
        trial = await self._attempt(replace(self._scenario, orders=orders), NO_PLAN, {}, ())
        alone = trial.ledger
        return {
            id: journeys
            for id, journeys in alone.journeys.items()
            if journeys and (not _lateness(alone, id) or id in ledger.reasons)
        }

    def _rank(self, attempt: _Attempt, first: _Attempt) -> tuple[int, int, Seconds]:
        """The lower the better. No order loses its place to another of the same priority."""
        ledger, worth = attempt.ledger, weights(self._scenario.orders)
        return (
            sum(worth[ledger.orders[id].priority] for id in ledger.reasons),
            len(ledger.reasons.keys() & first.restored.journeys.keys()),
            sum(_lateness(ledger, id) for id in ledger.orders if id not in ledger.reasons),
        )

    async def _attempt(
        self,
        scenario: Scenario,
        earlier: Earlier,
        urgent: Journeys,
        spared: Collection[str],
    ) -> _Attempt:
        fleets, trial = self._blank_fleets(), earlier is NO_PLAN
        restored = restore(scenario, fleets.values(), earlier, urgent, spared)
        budget = _part_of(self._budget, IN_HOUSE if trial else SHARE)
        if restored.exact and len(restored.journeys) == len(scenario.orders):
            # Nothing is to be planned, so not even a time on a driver's sheet changes.
            budget = dataclasses.replace(budget, rounds=0)
        orders, held = {order.id: order for order in scenario.orders}, set(restored.journeys)
        known = Ledger(orders, _copy(restored.journeys, held))
        await self._plan_private_orders(scenario, known, held, fleets, _part_of(budget, IN_HOUSE))
        private = [order for order in scenario.orders if order.private]
        books = {
            name: OwnOrders(own, _copy(known.journeys, [order.id for order in own]), held)
            for name, fleet in fleets.items()
            if (own := [order for order in private if order.carrier == fleet.carrier])
        }
        public = replace(scenario, orders=tuple(o for o in scenario.orders if not o.private))
        kept = _copy(known.journeys, [order.id for order in public.orders])
        concluded, traffic = await self._negotiate(public, budget, fleets, books, kept, trial)

        ledger = concluded.agreement.ledger
        ledger.orders.update((order.id, order) for order in private)
        ledger.reasons.update(known.reasons)
        for book in books.values():
            ledger.journeys.update(book.private())
        for order in private:
            if order.id in ledger.journeys and order.id not in held:
                ledger.story(order.id).planned_by = order.carrier
        if not trial:
            totals = zip(*map(dataclasses.astuple, (self._traffic, traffic)), strict=True)
            self._traffic = Traffic(*map(sum, totals))
        return _Attempt(concluded, restored)

    async def _plan_private_orders(
        self,
        scenario: Scenario,
        known: Ledger,
        held: Collection[str],
        fleets: Mapping[str, Fleet],
        budget: Budget,
    ) -> None:
        """Each carrier fits those that are not booked among its kept rides, re-timing them."""
        to_plan = [order for order in scenario.orders if order.private and order.id not in held]
        waiting = {
            name: own
            for name, fleet in fleets.items()
            if (own := tuple(order for order in to_plan if order.carrier == fleet.carrier))
        }
        for number, (name, own) in enumerate(waiting.items()):
            riding = (replace(known.orders[id], private=True) for id in held)
            book = OwnOrders(riding, _copy(known.journeys, held), held)
            its_budget = _part_of(budget, 1 / (len(waiting) - number))
            concluded, _ = await self._negotiate(
                replace(scenario, orders=own),
                its_budget,
                {name: fleets[name]},
                {name: book},
                {},
                True,
            )
            known.journeys.update(book.private() | concluded.agreement.ledger.journeys)
            known.reasons.update(concluded.agreement.ledger.reasons)


def _lateness(ledger: Ledger, id: str) -> Seconds:
    """NEVER for an unserved order."""
    delivered = ledger.delivered(id)
    return NEVER if delivered is None else max(0, delivered - ledger.orders[id].due)


def _copy(journeys: Journeys, ids: Collection[str]) -> dict[str, dict[str, Journey]]:
    return {id: dict(journeys[id]) for id in sorted(ids) if journeys.get(id)}


def _part_of(budget: Budget, share: float) -> Budget:
    left = budget.seconds_left()
    if left is None:
        return budget
    return dataclasses.replace(budget, deadline=budget.clock() + share * max(0, left))


def _made_room(urgent: Collection[str]) -> str:
    names = sorted(urgent)
    shown = ", ".join(names[:3]) + (f" and {len(names) - 3} more" if len(names) > 3 else "")
    return f"It made room for {shown}, which would otherwise be late or unserved."
