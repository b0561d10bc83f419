"""A whole deployment in one process, on a clock that jumps to whatever happens next.

The agents, messages and stores are the real ones. Only the sockets and the waiting are left out.
"""

import asyncio
import inspect
import selectors
from contextlib import ExitStack, asynccontextmanager

from msgspec.structs import replace

from groupage.agents.base import GroupageAgent
from groupage.behaviours.link import Patience
from groupage.checking import check
from groupage.deployment import config as configs
from groupage.deployment.carrier import reporting
from groupage.deployment.carrier.agent import CarrierAgent
from groupage.deployment.carrier.books import CarrierBooks
from groupage.deployment.local import Accounts, LocalDeployment
from groupage.deployment.platform.books import PlatformBooks, bookings_by_carrier
from groupage.deployment.platform.clock import running_clock
from groupage.deployment.platform.consignments import key_of
from groupage.deployment.platform.publishing import as_live, publish
from groupage.deployment.shipper.books import ShipperBooks
from groupage.deployment.store import IN_MEMORY, Store
from groupage.ontology.strategies import Strategies
from groupage.runtime.host import open_host
from tests.builders import START, at

REPLY_WITHIN = 15


class _Skipping(selectors.DefaultSelector):
    now = 0.0

    def select(self, timeout=None):
        assert timeout is not None, "every task waits for another"
        self.now += timeout
        return []


class VirtualLoop(asyncio.SelectorEventLoop):
    def __init__(self):
        self._skipping = _Skipping()
        super().__init__(self._skipping)

    def time(self):
        return self._skipping.now

    def run_in_executor(self, executor, function, *arguments):
        done = self.create_future()
        done.set_result(function(*arguments))
        return done


def run(story):
    """Run a coroutine in virtual time."""
    with asyncio.Runner(loop_factory=VirtualLoop) as runner:
        return runner.run(story)


def simulated(test):
    """For `async def test_...`, in place of pytest-asyncio's loop."""

    def in_virtual_time(*arguments, **fixtures):
        run(test(*arguments, **fixtures))

    in_virtual_time.__signature__ = inspect.signature(test)
    return in_virtual_time


@asynccontextmanager
async def simulation(
    scenario, *, shippers=("mill",), faults=None, start=True, observed=True, tick=1, **waves
):
    """The scenario's orders are not submitted. The clock begins a day before it starts."""
    names = ["platform", "path-finder", "stranger", *shippers, *(c.id for c in scenario.carriers)]
    world = Simulation(scenario, shippers, {"every_s": 2, "frozen_min": 60, "rounds": 0} | waves)
    read = asyncio.get_running_loop().time
    # Waking five times a virtual second would take most of the real time.
    patience = Patience(
        repeat_after=2,
        reply_within=REPLY_WITHIN,
        forgiving=True,
        tick=tick,
        clock=lambda: START + read(),
    )
    observer = world.observe if observed else None
    with ExitStack() as stores:
        # A store outlives its agent here, so it need not wait for a disk.
        for name in world.parties:
            world.stores[name] = stores.enter_context(Store(IN_MEMORY, name))
        async with open_host(
            "memory", names, faults=faults, patience=patience, observer=observer
        ) as world.host:
            if start:
                await world.start(*world.parties)
            yield world


class Simulation:
    def __init__(self, scenario, shippers, waves):
        self.scenario, self.shippers, self.waves = scenario, shippers, configs.Waves(**waves)
        self.carriers = {carrier.id: carrier for carrier in scenario.carriers}
        self.parties = ["platform", *self.carriers, *shippers]
        self.stores, self.agents, self.said, self.observers = {}, {}, [], []
        self.pricings, self.acts_for = {}, {}
        self._skipped = -24 * 3600

    def observe(self, envelope, content):
        self.said.append((envelope, content))
        for observer in self.observers:
            observer(envelope, content)

    def now(self):
        return round(START + self._skipped + asyncio.get_running_loop().time())

    def jump_to(self, hours):
        self._skipped += at(hours) - self.now()

    def address(self, name):
        return self.host.account(name).address

    def books(self, name="platform"):
        if name == "platform":
            return PlatformBooks(self.stores[name])
        return (CarrierBooks if name in self.carriers else ShipperBooks)(self.stores[name])

    async def start(self, *names, tamper=None):
        """From the party's store alone. `tamper` changes the handlers of a carrier or shipper."""
        for name in names:
            agents = self.agents[name] = self._agents_of(name)
            if tamper:
                handlers = tamper(dict(agents[0].handlers()))
                agents[0].handlers = lambda handlers=handlers: handlers
            await self.host.start(agents)
            agents[0].spawn(agents[0].work(), "working")

    async def kill(self, *names):
        for name in names:
            for agent in self.agents.pop(name):
                await agent.stop()

    async def restart(self, name, tamper=None):
        await self.kill(name)
        await self.start(name, tamper=tamper)

    async def impersonate(self, name):
        """A link from that address, with none of the party's own behaviour behind it."""
        if name in self.agents:
            await self.kill(name)
        agent = GroupageAgent(self.host.account(name))
        await self.host.start([agent])
        return agent.link

    def submit(self, *orders, by="mill"):
        self.books(by).submit(orders)

    def cancel(self, *ids, by="mill"):
        self.books(by).cancel(ids)

    def report(self, carrier, incident):
        return reporting.report(self.books(carrier), self.carriers[carrier], incident)

    def told(self, order, by="mill"):
        """What the shipper's own store says of it."""
        return self.books(by).reports.get(order)

    def rides(self, order, by="mill"):
        """Each trip of the order, as (vehicle, "A>B", hour of departure)."""
        rides = [(hop, b.vehicle) for b in self.told(order, by).bookings for hop in b.hops]
        rides.sort(key=lambda ride: ride[0].depart)
        return [(v, f"{h.origin}>{h.destination}", (h.depart - START) / 3600) for h, v in rides]

    def trips(self, carrier, vehicle):
        """By the carrier's own store, as ("A>B", hour of departure, hour of arrival)."""
        hops = (drive.hop for drive in self.books(carrier).committed().drives(vehicle))
        return [
            (f"{h.origin}>{h.destination}", (h.depart - START) / 3600, (h.arrive - START) / 3600)
            for h in hops
        ]

    def outputs(self):
        return publish(self.books(), self.scenario.settings, self.scenario.locations)

    def violations(self, live=False):
        outputs, books = self.outputs(), self.books()
        if live or any(books.disruptions.values()):
            outputs = as_live(outputs, books, self.now(), self.waves.keep_days)
        stated = replace(self.scenario, orders=outputs.orders, carriers=(*self.carriers.values(),))
        return check(stated, outputs.plan)

    async def until(self, happened, within=600):
        clock = asyncio.get_running_loop().time
        deadline = clock() + within
        while not happened():
            assert clock() < deadline, f"not in {within} s: {self.disagreement()}"
            await self.host.supervise(asyncio.sleep(1))

    async def settle(self, within=600):
        await self.until(lambda: not self.disagreement(), within)

    def disagreement(self):
        running = [name for name in self.parties[1:] if name in self.agents]
        if "platform" in self.agents and not self.agents["platform"][0].at_rest:
            return "a wave is under way or due"
        return disagreement(self.books(), {name: self.books(name) for name in running})

    def _agents_of(self, name):
        deployment = LocalDeployment(
            self.host,
            Accounts({id: id for id in self.carriers}, {one: one for one in self.shippers}),
            self.scenario,
            self.waves,
            configs.Limits(REPLY_WITHIN),
            self.acts_for,
            Strategies(pricings=self.pricings),
        )
        books = self.books(name)
        if name in self.carriers:
            return [deployment.carrier(self.carriers[name], books, self.now, CarrierAgent)]
        if name in self.shippers:
            return [deployment.shipper(name, books)]
        return [*deployment.platform(books, running_clock(self.waves, books, self.now))]


def disagreement(platform, members):
    """What is unfinished, or differs between the parties' stores. None if nothing is."""
    needed = bookings_by_carrier(platform.consignments.values())
    for name, books in members.items():
        if isinstance(books, CarrierBooks):
            held, copy = books.committed(), platform.standing(name)
            if books.prepared_wave() or books.incidents() or books.unsent():
                return f"{name} has something in hand"
            if sorted(map(repr, held.bookings)) != sorted(map(repr, needed[name])):
                return f"{name} holds other bookings than the orders need"
            own = tuple(one.disruption for each in held.setbacks.values() for one in each)
            if own != platform.disruptions.get(name, ()):
                return f"{name} has disruptions to pass on"
            if held.itineraries != copy.itineraries:
                return f"{name} has other trips than the plan"
            continue
        if books.unsent():
            return f"{name} has instructions to send"
        reports = {key_of(name, id): report for id, report in books.reports.all().items()}
        for key, one in platform.consignments.items():
            if one.order.shipper == name and one.state == "waiting":
                return f"{key} is waiting"
            if one.order.shipper == name and reports.get(key) != one.report():
                return f"{name} has not been told of {key}"
    return None
