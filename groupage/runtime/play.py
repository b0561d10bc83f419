"""A run as a game: strategies start, a mechanism pays, and every strategy hears its outcome."""

import dataclasses
import inspect
from collections.abc import Awaitable, Callable, Collection, Mapping
from typing import TypeAlias

from msgspec.structs import replace

from groupage.behaviours.pricings import AtCost, Scored
from groupage.carrier.office import AsBid
from groupage.market.rating import card_prices
from groupage.market.settlement.bills import bills
from groupage.market.settlement.cards import with_cards
from groupage.market.settlement.payments import profits, with_payments
from groupage.market.settlement.whole_plan import settle_plan
from groupage.ontology import vetting
from groupage.ontology.errors import InputError
from groupage.ontology.mechanisms import Award, Mechanism
from groupage.ontology.money import Cents, money
from groupage.ontology.plan import Plan
from groupage.ontology.scenario import Scenario
from groupage.ontology.settlement import Settlement
from groupage.ontology.strategies import Feedback, Pricing, Strategies, overrides
from groupage.runtime.local import Negotiated, Options, Silent
from groupage.runtime.plugins import started
from groupage.runtime.pooling import Pooling

Engine: TypeAlias = Callable[[Scenario, Options], Awaitable[Negotiated]]
"""A way to have the agents make a plan. It settles that at the prices asked."""


async def play(scenario: Scenario, options: Options, engine: Engine) -> Negotiated:
    """The engine's plan, settled by the mechanism of `options.strategies`."""
    mechanism, stated = options.strategies.mechanism, options.strategies
    if not overrides(mechanism, Mechanism, "prices", "payments"):
        game = await _Game.of(scenario, options, engine)
    else:
        # Each carrier may have to be left out once.
        again = Reruns(options, 1 + len(scenario.carriers))
        game = await _Game.of(scenario, again.first(), engine, again)
    settlement, names = await game.settled(), replace(stated.names, seed=options.budget.seed)
    if game.again and options.budget.stop.is_set() and game.made.plan.settlement:
        # The runs without each carrier were cut short, so only the prices asked can be trusted.
        settlement = game.made.plan.settlement
    else:
        settlement = replace(settlement, mechanism=names.mechanism)
    made = game.made._replace(plan=replace(game.made.plan, settlement=settlement))
    made.record.strategies = names
    game.tell(settlement)
    return made


class Reruns:
    """The options for a run, and for others that ask what would have happened otherwise."""

    def __init__(self, options: Options, runs: int) -> None:
        """A time limit is shared equally among that many `runs`."""
        self._options, left = options, options.budget.seconds_left()
        self._seconds = None if left is None else left / runs
        self._untouched = options.strategies.copied()

    def first(self) -> Options:
        budget = self._options.budget
        if self._seconds is not None and budget.deadline is not None:
            deadline = min(budget.deadline, budget.clock() + self._seconds)
            budget = dataclasses.replace(budget, deadline=deadline)
        return dataclasses.replace(self._options, budget=budget)

    def another(self) -> Options:
        """In memory and unseen, with the strategies as they were before the first run."""
        return dataclasses.replace(
            self.first(),
            transport="memory",
            progress=Silent(),
            observer=None,
            faults=None,
            strategies=self._untouched.copied(),
        )


@dataclasses.dataclass(frozen=True)
class _Game:
    scenario: Scenario
    """With the orders that the carriers have kept back as private ones."""
    options: Options
    """With the strategies started."""
    made: Negotiated
    engine: Engine
    again: Reruns | None

    @classmethod
    async def of(
        cls, scenario: Scenario, options: Options, engine: Engine, again: Reruns | None = None
    ) -> "_Game":
        strategies = started(options.strategies, options.budget.seed)
        scenario = _kept_back(scenario, strategies)
        options = dataclasses.replace(options, strategies=strategies)
        # With one agent for a party, its strategies are asked in the same order in every run.
        pooling = Pooling(
            1 if strategies.choices else options.pooling.order_agents,
            1 if strategies.players() else options.pooling.vehicle_agents_a_carrier,
        )
        staged = dataclasses.replace(
            options, pooling=pooling, strategies=_scored(scenario, strategies)
        )
        return cls(scenario, options, await engine(scenario, staged), engine, again)

    async def settled(self) -> Settlement:
        mechanism, first = self.options.strategies.mechanism, self.made.plan.settlement
        assert first
        if not (self.again or self._reporters()):
            return first
        award = self._award()
        prices = await _amounts(mechanism, "prices", award)
        premiums = {one.id: prices.get(one.id, one.price) - one.price for one in first.carriers}

        def report(carrier: str, alone: Cents) -> Cents:
            pricing = self._reporters().get(carrier)
            return vetting.report_alone(pricing, alone) if pricing else alone

        plan, backstage = self.made.plan, self.made.backstage
        mark_ups = {one.id: one.price - one.cost for one in first.carriers}
        settlement = settle_plan(
            *(self.scenario, plan, mark_ups, backstage.own_plans, backstage.tried),
            *(self.options.sharing, premiums, report),
        )
        shared = {one.id: money(one.receives) for one in settlement.carriers}
        payments = await _amounts(mechanism, "payments", award, shared)
        return with_cards(with_payments(settlement, payments), card_prices(self.scenario, plan))

    def tell(self, settlement: Settlement) -> None:
        heard, strategies = self.made.backstage.heard, self.options.strategies
        if heard is None or not strategies.players():
            return
        plan, profit = self.made.plan, profits(settlement)
        won = _won(plan)
        for one in settlement.carriers:
            own = won.get(one.id, frozenset())
            lost = set(heard.get(one.id, ())) - own
            amounts = map(money, (one.price, one.cost, one.receives, profit[one.id]))
            feedback = Feedback(tuple(sorted(own)), tuple(sorted(lost)), *amounts)
            for strategy in strategies.of_carrier(one.id):
                vetting.call(strategy, "on_outcome", feedback)
        served = {outcome.id for outcome in plan.orders if outcome.parts}
        pays = {one.id: one.pays for one in settlement.shippers}
        for shipper, choice in strategies.choices.items():
            ids = {order.id for order in self.scenario.orders if order.shipper == shipper}
            feedback = Feedback(
                tuple(sorted(ids & served)),
                tuple(sorted(ids - served)),
                receives=money(-pays.get(shipper, 0)),
            )
            vetting.call(choice, "on_outcome", feedback)

    def _reporters(self) -> Mapping[str, Pricing]:
        strategies = self.options.strategies
        asked = strategies.pricings.items() if strategies.mechanism.asks_alone else ()
        return {id: one for id, one in asked if overrides(one, Pricing, "report_alone")}

    def _award(self) -> Award:
        plan, scenario = self.made.plan, self.scenario
        assert plan.settlement
        prices, won = {one.id: one.price for one in plan.settlement.carriers}, _won(plan)
        shares = bills(plan, scenario.orders, scenario.locations, prices)
        return Award(
            replace(plan, settlement=None),
            {id: money(price) for id, price in prices.items()},
            {id: won.get(id, frozenset()) for id in prices},
            {id: frozenset(o.id for o in scenario.orders if o.carrier == id) for id in prices},
            {bill.order: money(bill.amount) for bill in shares},
            money(plan.settlement.transfer_cost),
            self._without,
        )

    async def _without(self, carrier: str, orders: Collection[str] | None) -> Award:
        assert self.again
        if carrier not in (one.id for one in self.scenario.carriers):
            raise ValueError(f"there is no carrier {carrier!r}")
        scenario = _scenario_without(self.scenario, carrier, orders)
        if not (scenario.orders and any(one.vehicles for one in scenario.carriers)):
            return Award(Plan((), ()), {}, {}, {}, {}, 0, self._without)
        options = dataclasses.replace(self.again.another(), keep=None)
        return (await _Game.of(scenario, options, self.engine, self.again))._award()


async def _amounts(
    mechanism: Mechanism, hook: str, award: Award, *more: object
) -> Mapping[str, Cents]:
    with vetting.blaming(mechanism, hook):
        answer = getattr(mechanism, hook)(award, *more)
        answer = await answer if inspect.isawaitable(answer) else answer
    return vetting.amounts(mechanism, hook, answer, award.prices.keys())


def _kept_back(scenario: Scenario, strategies: Strategies) -> Scenario:
    """An order that its carrier does not pool is a private one."""
    orders = (
        replace(order, private=True)
        if (pricing := strategies.pricings.get(order.carrier or ""))
        and not (order.private or vetting.verdict(pricing, "pools", order))
        and (order.vehicle is None or order.vehicle[0] == order.carrier)
        else order
        for order in scenario.orders
    )
    return replace(scenario, orders=tuple(orders))


def _scored(scenario: Scenario, strategies: Strategies) -> Strategies:
    mechanism = strategies.mechanism
    if not overrides(mechanism, Mechanism, "admits", "score"):
        return strategies
    if any(isinstance(one, AsBid) for one in strategies.pricings.values()):
        raise InputError(
            "A mechanism with score() or admits() cannot weigh the bids of a SPADE agent of your "
            "own. Give that carrier a pricing instead."
        )
    pricings = {
        one.id: Scored(strategies.pricings.get(one.id, AtCost()), mechanism, one.id)
        for one in scenario.carriers
    }
    return dataclasses.replace(strategies, pricings=pricings)


def _scenario_without(scenario: Scenario, carrier: str, ids: Collection[str] | None) -> Scenario:
    orders = [one for one in scenario.orders if not (one.vehicle and one.vehicle[0] == carrier)]
    if ids is None:
        orders = [one for one in orders if one.carrier != carrier]
    else:
        orders = [replace(one, carrier=None, private=False) for one in orders if one.id in ids]
    carriers = tuple(one for one in scenario.carriers if one.id != carrier)
    return replace(scenario, orders=tuple(orders), carriers=carriers)


def _won(plan: Plan) -> dict[str, frozenset[str]]:
    carrier_of, won = {trip.id: trip.carrier for trip in plan.trips}, dict[str, set[str]]()
    for outcome in plan.orders:
        for trip in (trip for part in outcome.parts for trip in part.trips):
            won.setdefault(carrier_of[trip], set()).add(outcome.id)
    return {carrier: frozenset(own) for carrier, own in won.items()}
