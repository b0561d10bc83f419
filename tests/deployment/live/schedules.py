"""Fault schedules: a seed decides what the parties do in a morning, and all that goes wrong.

Messages are lost, repeated, delayed and reordered, parties crash, shippers switch off and stores
are restored from backups. Meanwhile orders are quoted, booked and cancelled, and dispatchers
report what they like. test_faults.py plays some seeds, and fuzz/soak.py any number.
"""

import asyncio
import logging
from collections import Counter
from contextlib import ExitStack, suppress
from decimal import Decimal
from logging.handlers import BufferingHandler
from random import Random

from msgspec.structs import replace

from groupage.deployment.carrier import reporting
from groupage.deployment.carrier.commitments import order_label
from groupage.deployment.carrier.incidents import Breakdown, Delay, Repair
from groupage.deployment.errands import Errands
from groupage.deployment.platform.agenda import WAITS_FOR_CARRIERS
from groupage.deployment.platform.consignments import key_of
from groupage.deployment.platform.operating import request_cancellation
from groupage.deployment.restored import restored
from groupage.ontology.errors import InputError
from groupage.ontology.messages.enquiries import AskQuotes
from groupage.ontology.rate_cards import Rate, RateCard
from groupage.ontology.scenario import Location
from groupage.ontology.units import HOUR, MINUTE, NEVER, Span
from groupage.runtime.faults import Faults
from tests.builders import at, both_ways, carrier, hours, order, scenario, vehicle
from tests.deployment.live.audit import audit
from tests.deployment.live.backups import backup, restore
from tests.deployment.live.networks import NORTH, RAIL, SPOT
from tests.deployment.live.simulation import run, simulation

SHIPPERS = ("mill", "dairy")
CARD = RateCard(None, (Rate(Decimal("41.37"), "unit", max_quantity=Decimal(3)),))
HUB = Location("H", transfer_time=1800, transfer_cost=0.33)
# Nothing leads to the island, so an order to it ends unserved.
ISLAND = Location("Z")
PATIENCE = 3000


def _haulier(name, home, per_km):
    legs = [*both_ways("A", "H", 120, 100), *both_ways("H", "C", 60, 80)]
    day = {"shift": hours(6, 20), "overnight": "home", "driver_rules": "eu"}
    return carrier(name, legs, [vehicle(name.upper(), home=home, per_km=per_km, fixed=30, **day)])


LINES = scenario([], [NORTH, RAIL, SPOT], [HUB, ISLAND])
CREWS = scenario(
    [],
    [_haulier("east", "A", 1.1), _haulier("west", "C", 1), SPOT],
    [HUB, ISLAND, *(Location(id, stop_time=10 * MINUTE) for id in "AC")],
)


def play(seed):
    """Raises if anything is lost or doubled. Returns a count of what happened."""
    logger, errors = logging.getLogger("groupage"), BufferingHandler(10**6)
    errors.setLevel(logging.ERROR)
    logger.addHandler(errors)
    try:
        happened = run(_morning(seed))
    finally:
        logger.removeHandler(errors)
        # An agent logs a bug and goes on, and a later wave may hide it.
        for record in errors.buffer:
            if record.exc_info:
                raise record.exc_info[1]
    return happened


async def _morning(seed):
    chance = Random(seed)
    faults = Faults(
        seed,
        delay=chance.choice([0.01, 0.1, 0.5, 2]),
        duplicate=chance.choice([0.05, 0.4]),
        loss=chance.choice([0, 0, 0.03, 0.03, 0.15]),
    )
    stated = CREWS if chance.random() < 0.15 else LINES
    stated = replace(stated, rate_cards=(CARD,) * (chance.random() < 0.5))
    rounds = 2 * (chance.random() < 0.06)
    waves = {"rounds": rounds, "least_saving": 0, "every_s": 3}
    async with simulation(
        stated, shippers=SHIPPERS, faults=faults, observed=False, tick=3, **waves
    ) as world:
        schedule = _Schedule(world, chance)
        await schedule.play()
        audit(world, schedule.outcomes(), schedule.withdrawn)
        books = world.books()
        crewed = "east" in world.carriers
        schedule.happened["with shifts and driver rules"] += crewed
        schedule.happened["rounds of the exchange" if crewed else "rounds of the clearing"] += (
            books.head.rounds
        )
        schedule.happened.update(f"orders {one.state}" for one in books.consignments.values())
        schedule.happened["waves"] += books.head.wave
        return schedule.happened


class _Schedule:
    def __init__(self, world, chance):
        self.world, self.chance, self.happened = world, chance, Counter()
        self._orders, self._cancelled, self._maybe_cancelled = {}, set(), set()
        self.withdrawn = set()
        self._disrupted = False
        self._out_of_grace = set()
        """Orders that were waiting for an absent carrier when the clock jumped by hours."""
        self._backups = []
        self._switchboard = asyncio.Lock()
        """Held by whoever stops or starts a party."""
        self._enquiries = ExitStack()

    async def play(self):
        world, chance = self.world, self.chance
        crashes = asyncio.create_task(self._crash_at_random(Random(chance.random())))
        with self._enquiries:
            for _ in range(chance.randint(2, 4)):
                await self._do(self._submit)
                if chance.random() < 0.4:
                    await self._do(self._cancel, self._quote, self._switch_off, self._back_up)
            if chance.random() < 0.6:
                await world.until(self._has_bookings, PATIENCE)
                orders = world.books().consignments.items()
                self._out_of_grace = {key for key, c in orders if WAITS_FOR_CARRIERS in c.notices}
                world.jump_to(chance.choice([5, 7.5, 8.5, 9, 10.25]))
                for _ in range(chance.randint(2, 6)):
                    await self._do(
                        *(self._dispatch,) * 8,
                        *(self._submit, self._cancel, self._cancel_as_operator),
                        *(self._switch_off, self._back_up),
                    )
            await crashes
        off = [name for name in SHIPPERS if name not in world.agents]
        if off and not self._backups:
            await world.until(self._none_waits, PATIENCE)
        await world.start(*off)
        if self._backups:
            await self._restore()
        await world.settle(PATIENCE)

    def outcomes(self):
        """By key: each order as it was submitted, and the states in which it may end."""
        found = {}
        for key, one in self._orders.items():
            states = {"unserved" if one.destination == ISLAND.id else "booked"}
            if self._disrupted:
                states |= {"stranded", "unserved"}
            if key in self._out_of_grace:
                states.add("unserved")
            if key in self._maybe_cancelled:
                states.add("cancelled")
            if key in self._cancelled:
                states = {"cancelled"} | (states if self._too_late(key) else set())
            found[key] = one, states
        return found

    def _too_late(self, key):
        """Whether the platform may refuse to cancel it, as it leaves within the frozen period."""
        bookings = self.world.books().consignments[key].bookings()
        return any(one.loaded.start < self.world.now() + 2 * HOUR for one in bookings) or (
            self._disrupted
        )

    async def _do(self, *choices):
        act = self.chance.choice(choices)
        with suppress(InputError):
            if done := await act():
                self.happened[done] += 1
        await asyncio.sleep(self.chance.uniform(0, 3))

    def _has_bookings(self):
        """Or else there is nothing to wait for."""
        return bool(self._busy_carriers()) or not self.world.disagreement()

    def _none_waits(self):
        return all(one.state != "waiting" for one in self.world.books().consignments.values())

    def _busy_carriers(self):
        return [one for one in self.world.carriers if self.world.books(one).committed().bookings]

    def _new_order(self, id):
        # Two large ones overfill a vehicle, so a booking that was doubled would show.
        chance = self.chance
        return order(
            id,
            *chance.choice(["AC", "AC", "AC", "AH", "HC", "AZ"]),
            ready=chance.choice([8, 8, 9, 12]),
            quantity=chance.choice([2, 3, 6, 6, 6, 13]),
            objective=chance.choice(["early", "cost"]),
        )

    async def _submit(self):
        """Both shippers use the same few ids, and an order may be submitted twice."""
        shipper, id = self.chance.choice(SHIPPERS), f"O{self.chance.randrange(3)}"
        key = key_of(shipper, id)
        one = self._orders.setdefault(key, replace(self._new_order(id), shipper=shipper))
        self.world.submit(one, by=shipper)
        self._cancelled.discard(key)
        return "submissions"

    async def _cancel(self):
        key = self.chance.choice(sorted(self._orders))
        self.world.cancel(self._orders[key].id, by=self._orders[key].shipper)
        self._cancelled.add(key)
        self.withdrawn.add(key)
        return "cancellations"

    async def _cancel_as_operator(self):
        key = self.chance.choice(sorted(self._orders))
        request_cancellation(self.world.books(), key, self.world.now())
        self._maybe_cancelled.add(key)
        self.withdrawn.add(key)
        return "cancellations by the operator"

    async def _quote(self):
        errands = Errands(self.world.stores[self.chance.choice(SHIPPERS)])
        question = AskQuotes(self.chance.randrange(10**9), (self._new_order("asked"),))
        self._enquiries.enter_context(errands.posted(question))
        return "quotes"

    async def _dispatch(self):
        world, chance, now = self.world, self.chance, self.world.now()
        if not (busy := self._busy_carriers()):
            return None
        name = chance.choice(busy)
        books, fleet = world.books(name), world.carriers[name]
        booking = chance.choice(books.committed().bookings)
        id, label, end = booking.vehicle, order_label(booking.load.id), booking.hops[0].destination
        until, place = chance.choice([NEVER, now + 5 * HOUR]), chance.choice([None, None, end])

        def report(incident):
            world.report(name, incident)

        def sight():
            kind = "picked-up" if booking.unloaded.start > now else "delivered"
            if booking.loaded.start > now + HOUR:
                raise InputError("No driver reports that yet.")
            reporting.report_event(books, fleet, kind, label, now)

        last = books.next_number() - 1
        reports = {
            "delays": lambda: report(Delay(id, now, chance.choice([600, HOUR, 5 * HOUR]))),
            "breakdowns": lambda: report(Breakdown(id, now, until, HOUR, place)),
            "repairs": lambda: report(Repair(id, now)),
            "locks": lambda: reporting.lock(books, fleet, id, Span(at(0), at(24)), now),
            "declines": lambda: reporting.decline(books, fleet, label, now),
            "events": sight,
            "reports taken back": lambda: reporting.take_back(books, fleet, last, now),
        }
        # The first that fits is made. Events and taking back fit least often.
        kinds = [*reports, *["events", "reports taken back"] * 2]
        for kind in chance.sample(kinds, len(kinds)):
            with suppress(InputError):
                reports[kind]()
                self._disrupted |= kind in ("delays", "breakdowns", "declines")
                return kind
        return None

    async def _switch_off(self):
        shipper = self.chance.choice(SHIPPERS)
        async with self._switchboard:
            if shipper not in self.world.agents:
                return None
            if self.chance.random() < 0.5:
                await self.world.agents[shipper][0].sign_off()
            await self.world.kill(shipper)
        return "shippers switched off"

    async def _back_up(self):
        party = self.chance.choice(["platform", *self.world.parties])
        self._backups.append((party, backup(self.world, party)))

    async def _restore(self):
        party, saved = self.chance.choice(self._backups)
        if party != "platform":
            # What a member has not yet passed on is lost with its store, and rightly so.
            await self.world.settle(PATIENCE)
        await restore(self.world, party, saved, within=PATIENCE)
        self.happened["restores"] += 1
        await self.world.until(lambda: not restored(self.world.stores[party]), PATIENCE)

    async def _crash_at_random(self, chance):
        """Each crash comes just as some message is sent, and may hit anyone."""
        world, send = self.world, self.world.host.send
        sent, left = asyncio.Event(), 0

        def counting(message):
            nonlocal left
            left -= 1
            if left == 0:
                sent.set()
            send(message)

        world.host.send = counting
        for _ in range(chance.randint(0, 3)):
            left = chance.randint(1, 80)
            sent.clear()
            try:
                await asyncio.wait_for(sent.wait(), 10)
            except TimeoutError:
                return
            async with self._switchboard:
                victim = chance.choice(["platform", *sorted(world.agents)])
                await world.kill(victim)
                await asyncio.sleep(chance.choice([0, 1, 20]))
                await world.start(victim)
            self.happened["crashes"] += 1
