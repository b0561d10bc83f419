"""One pass through a scenario's time: the clock jumps to whatever happens next, and a wave follows.

The agents, messages and stores are those of a deployment. The agents do not watch their stores
and the clock here. They are told when to look, so that no real time has a say in the result.
"""

import dataclasses
import logging
from collections import Counter, deque
from collections.abc import Iterable
from contextlib import ExitStack
from typing import Final, NamedTuple, Protocol, runtime_checkable

from msgspec.structs import replace

from groupage.deployment import config as configs
from groupage.deployment.carrier import reporting
from groupage.deployment.carrier.books import CarrierBooks
from groupage.deployment.carrier.incidents import Delay
from groupage.deployment.layout import UNNAMED_SHIPPER
from groupage.deployment.local import Accounts, LocalDeployment
from groupage.deployment.party import MemberAgent
from groupage.deployment.platform.books import PlatformBooks
from groupage.deployment.platform.clock import Clock
from groupage.deployment.shipper.agent import ShipperAgent
from groupage.deployment.shipper.books import ShipperBooks
from groupage.deployment.store import IN_MEMORY, Store
from groupage.ontology.errors import RunError
from groupage.ontology.record import Simulated
from groupage.ontology.scenario import Scenario
from groupage.ontology.units import MINUTE, NEVER
from groupage.report.wording import Wording
from groupage.runtime.host import Host, open_host
from groupage.runtime.local import Options
from groupage.runtime.transport import Traffic
from groupage.simulation.conditions import Conditions
from groupage.simulation.happenings import Mishap, Mishaps, News, first_moment, news_of_orders
from groupage.simulation.in_house import SimulatedCarrier
from groupage.simulation.outcome import KEPT_DAYS, Driven, what_was_driven
from groupage.simulation.pacing import Pacer, share_of

# A shipper would warn of each cancellation that comes too late, which is no fault here.
logging.getLogger(ShipperAgent.__module__).addHandler(logging.NullHandler())

NEVER_ABSENT: Final = configs.Limits(reply_within_s=10**9)
WAVES_FOR_NEWS: Final = 10
"""A carrier's news takes a wave or two to work in. More would be a fault, and never end."""


@runtime_checkable
class Watcher(Protocol):
    """A `Progress` that also wants to hear of simulated time."""

    def moment(self, text: str) -> None: ...


class Played(NamedTuple):
    driven: Driven
    counts: Simulated
    traffic: Traffic


async def play_through(
    scenario: Scenario, options: Options, conditions: Conditions, share: float
) -> Played:
    """Renegotiation keeps to that `share` of a time limit, since other runs may follow."""
    orders = [replace(order, shipper=order.shipper or UNNAMED_SHIPPER) for order in scenario.orders]
    shippers = sorted({order.shipper for order in orders if not order.private})
    accounts = Accounts(
        {carrier.id: f"carrier {carrier.id}" for carrier in scenario.carriers},
        {name: f"shipper {name}" for name in shippers},
    )
    with ExitStack() as stores:
        async with open_host(
            options.transport, accounts.all(), observer=options.observer, faults=options.faults
        ) as host:
            named = replace(scenario, orders=tuple(orders))
            world = _World(host, accounts, stores, named, options, conditions, share)
            await world.start()
            await host.supervise(world.run())
            return Played(world.driven(scenario), Simulated(**world.counts), host.traffic)


class _World:
    """Only this object knows the future. It hands each party its news when the time has come."""

    def __init__(
        self,
        host: Host,
        accounts: Accounts,
        stores: ExitStack,
        scenario: Scenario,
        options: Options,
        conditions: Conditions,
        share: float,
    ) -> None:
        def store(owner: str) -> Store:
            return stores.enter_context(Store(IN_MEMORY, owner))

        seed, choices = options.budget.seed, dict(options.strategies.choices)
        if "" in choices:
            choices.setdefault(UNNAMED_SHIPPER, choices[""])
        self._host, self._options = host, options
        self._strategies = dataclasses.replace(options.strategies, choices=choices)
        self._network = replace(scenario, orders=())
        self._fleets = {carrier.id: carrier for carrier in scenario.carriers}
        self._now = first_moment(scenario, conditions)
        self._clock = Clock(lambda: self._now, round(conditions.frozen_min * MINUTE), stands=True)
        self._to_come = deque(news_of_orders(scenario, conditions, seed))
        self._unsent = 0
        """The news of this moment that has yet to go to the platform."""
        self._mishaps = Mishaps(conditions, seed)
        searching = share_of(options.budget, share)
        interval = round(conditions.renegotiate_min * MINUTE)
        self._pacer, *in_house = (
            Pacer(options.budget, searching, interval, self._clock.now, self._left)
            for _ in range(1 + len(self._fleets))
        )
        self._in_house = dict(zip(self._fleets, in_house, strict=True))
        self.counts = Counter[str]()

        deployment = LocalDeployment(
            host,
            accounts,
            self._network,
            configs.Waves(
                frozen_min=conditions.frozen_min,
                keep_days=KEPT_DAYS,
                least_saving=conditions.least_saving,
            ),
            NEVER_ABSENT,
            dict.fromkeys(accounts.shippers, self._fleets),
            self._strategies,
        )
        self._books = PlatformBooks(store("the platform"))
        self._platform, self._path_finder = deployment.platform(
            self._books, self._clock, self._pacer
        )
        self._carrier_books = {id: CarrierBooks(store(id)) for id in accounts.carriers}
        self._carriers = {
            id: deployment.carrier(self._fleets[id], books, self._clock.read, SimulatedCarrier)
            for id, books in self._carrier_books.items()
        }
        self._shipper_books = {name: ShipperBooks(store(name)) for name in accounts.shippers}
        self._shippers = {
            name: deployment.shipper(name, books) for name, books in self._shipper_books.items()
        }
        self._words = Wording(scenario.settings, scenario.locations)

    async def start(self) -> None:
        members = [*self._carriers.values(), *self._shippers.values()]
        await self._host.start([self._platform, self._path_finder, *members])

    async def run(self) -> None:
        await _check_in(self._carriers.values())
        await self._take_news(first=True)
        while not self._options.budget.spent():
            mishap, pacers = self._next_mishap(), (self._pacer, *self._in_house.values())
            news = self._to_come[0].moment if self._to_come else NEVER
            moment = min(news, *(pacer.due for pacer in pacers))
            if mishap and mishap.moment <= moment:
                await self._suffer(mishap)
            elif moment < NEVER:
                self._now = moment
                await self._take_news()
            else:
                break
        # The platform has yet to hear of the last disruptions.
        await _check_in(self._carriers.values())

    def driven(self, scenario: Scenario) -> Driven:
        refusals = {
            id: why for b in self._shipper_books.values() for id, why in b.refusals.all().items()
        }
        private = [one for agent in self._carriers.values() for one in agent.private.values()]
        held = {id: books.committed() for id, books in self._carrier_books.items()}
        return what_was_driven(scenario, self._books, private, held, refusals, self._now)

    async def _take_news(self, first: bool = False) -> None:
        """The first wave is held even with no order, since a vehicle may have an `end` to reach."""
        news: list[News] = []
        while self._to_come and self._to_come[0].moment <= self._now:
            news.append(self._to_come.popleft())
        private = [one for one in news if one.order.private]
        public = [one for one in news if not one.order.private]
        for one in private:
            carrier = self._carriers[one.order.carrier or ""]
            if one.cancels:
                carrier.cancel(one.order, self._clock.frozen_until())
            else:
                carrier.take(one.order)
        self._unsent = len(public)
        # Private orders have no other way to go, so they have the first call on their fleet.
        await self._plan_in_house()
        self._unsent = 0
        for one in public:
            books = self._shipper_books[one.order.shipper]
            if one.cancels:
                books.cancel([one.order.id])
            else:
                books.submit([one.order])
        await _check_in(self._shippers[name] for name in sorted({n.order.shipper for n in public}))
        if public or first or self._pacer.due <= self._now:
            await self._hold_wave()
        await self._work_in_news()
        # A shipper's strategy hears how its orders have fared.
        await _check_in(a for name, a in self._shippers.items() if name in self._strategies.choices)

    def _next_mishap(self) -> Mishap | None:
        ahead = (
            mishap
            for id, books in self._carrier_books.items()
            for mishap in self._mishaps.ahead(id, books, self._now)
        )
        return min(ahead, key=lambda one: one[:3], default=None)

    async def _suffer(self, mishap: Mishap) -> None:
        self._now, id = mishap.moment, mishap.carrier
        self._mishaps.strike(mishap)
        reporting.report(self._carrier_books[id], self._fleets[id], mishap.incident)
        kind = "delayed_trips" if isinstance(mishap.incident, Delay) else "towed_vehicles"
        self.counts[kind] += 1
        await self._work_in_news()

    async def _work_in_news(self) -> None:
        for _ in range(WAVES_FOR_NEWS):
            if not (reporters := [agent for agent in self._carriers.values() if agent.has_news]):
                return
            await _check_in(reporters)
            await self._hold_wave()
            await self._plan_in_house()
        raise RunError(
            f"The waves of {self._words.when(self._now)} do not end. Please report this."
        )

    async def _plan_in_house(self) -> None:
        horizon = self._clock.frozen_until()
        for id, pacer in self._in_house.items():
            await self._carriers[id].plan_in_house(self._network, self._strategies, horizon, pacer)

    async def _hold_wave(self) -> None:
        self.counts["waves"] += 1
        when = self._words.when(self._now)
        if isinstance(progress := self._options.progress, Watcher):
            whose = f"{next(iter(self._fleets))} alone, " if len(self._fleets) == 1 else ""
            progress.moment(f"{whose}{when}: wave {self.counts['waves']:,}")
        await self._platform.hold_wave()
        # A deployment would go on without that party, and a study would be none the wiser.
        for address, reason in self._platform.left_out.items():
            raise RunError(f"The wave of {when} had to leave out {address}: {reason}")

    def _left(self) -> tuple[int, int]:
        """The orders that no negotiation has had yet, and the moments at which they come."""
        private = (one for agent in self._carriers.values() for one in agent.private.values())
        waiting = sum(one.state == "waiting" for one in private) + self._unsent
        return waiting + len(self._to_come), len({one.moment for one in self._to_come})


async def _check_in(members: Iterable[MemberAgent]) -> None:
    """One after the other, so that the platform hears them in the same order on any transport."""
    for member in members:
        await member.check_in()
