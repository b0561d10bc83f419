"""A plan joined to its scenario, so that every rule can be checked in one pass."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime
from typing import Literal

from groupage.checking.hours import Clock
from groupage.checking.legs import legs_driven
from groupage.checking.violation import Violation
from groupage.ontology.plan import Part, Plan, Trip
from groupage.ontology.scenario import Leg, Location, Order, Scenario, Vehicle
from groupage.ontology.tracking import Disruption
from groupage.ontology.units import Moment, Seconds


@dataclass(slots=True, eq=False)
class Drive:
    """A trip, with what the carrier's files say of it and what the plan puts aboard."""

    trip: Trip
    vehicle: Vehicle
    leg: Leg
    previous: "Drive | None"
    """The same vehicle's trip before this one."""
    number: int
    """How many trips the vehicle has driven before."""
    loads: list[tuple[Order, float]] = field(default_factory=list)
    disrupted: bool = False
    """A reported delay or breakdown has moved it, so it may be slower or later than any limit."""
    abandoned: bool = False
    """It carries, or carried, a load that is no longer in the plan."""

    @property
    def quantity(self) -> float:
        return sum(quantity for _, quantity in self.loads)

    @property
    def spells(self) -> list[tuple[Moment, Moment]]:
        """The stretches of driving between its pauses."""
        trip = self.trip
        starts = [trip.depart, *(pause.end for pause in trip.pauses)]
        ends = [*(pause.start for pause in trip.pauses), trip.arrive]
        return [(start, end) for start, end in zip(starts, ends, strict=True) if start < end]

    @property
    def driving(self) -> Seconds:
        trip = self.trip
        return trip.arrive - trip.depart - sum(pause.seconds for pause in trip.pauses)

    @property
    def rounding(self) -> float:
        """Seconds by which its driving may be off: a leg is rounded, and then the trip on it."""
        return max(1, (1 + self.vehicle.coefficient) / 2)

    def __str__(self) -> str:
        trip = self.trip
        return f"trip {trip.id} ({trip.carrier}/{trip.vehicle}, {trip.origin}>{trip.destination})"


@dataclass(slots=True, eq=False)
class Job:
    """The loading of one part for a trip, or its unloading after one."""

    kind: Literal["load", "unload"]
    order: Order
    quantity: float
    drive: Drive
    place: Location
    start: Moment
    end: Moment
    stated: bool
    """The plan gives its times. Otherwise it takes no time, at the departure or the arrival."""
    first: bool
    last: bool
    """It begins the part's journey, or ends it."""

    @property
    def visit(self) -> int:
        """How many trips the vehicle has driven by then."""
        return self.drive.number + (self.kind == "unload")

    def __str__(self) -> str:
        return f"the {self.kind}ing of order {self.order.id} at {self.place.id}"


@dataclass(slots=True)
class Journey:
    """One part's way from its order's origin to its destination."""

    part: Part
    drives: list[Drive]
    jobs: list[Job]
    """A load and an unload for each vehicle that it rides."""


@dataclass(slots=True)
class Duty:
    """All that one vehicle drives, in order of departure, and all that it loads and unloads."""

    name: str
    vehicle: Vehicle
    drives: list[Drive] = field(default_factory=list)
    jobs: list[Job] = field(default_factory=list)
    disruptions: list[Disruption] = field(default_factory=list)

    def is_put_off(self, job: Job) -> bool:
        """Whether the trip of that handling is late, or the one that brings the crew to it."""
        before = job.drive.previous if job.kind == "load" and self.vehicle.crewed else None
        return job.drive.disrupted or bool(before and before.disrupted)

    def is_disrupted(self, start: Moment, end: Moment) -> bool:
        """At some time between the two."""
        return any(one.at <= end and start <= one.until for one in self.disruptions)

    @property
    def home(self) -> str | None:
        return self.vehicle.home or next(iter(self.vehicle.route), None)


class Audit:
    """Only for a plan in which `dangling_references` finds nothing."""

    def __init__(self, scenario: Scenario, plan: Plan) -> None:
        self.settings = scenario.settings
        self.clock = Clock(scenario.settings)
        self.locations = {location.id: location for location in scenario.locations}
        orders = {order.id: order for order in scenario.orders}
        self.outcomes = [(orders[outcome.id], outcome) for outcome in plan.orders]
        self.duties = {
            (carrier.id, vehicle.id): Duty(f"vehicle {carrier.id}/{vehicle.id}", vehicle)
            for carrier in scenario.carriers
            for vehicle in carrier.vehicles
        }
        self.live = live = plan.live
        self.rebooked = set(live.rebooked if live else ())
        self.partial = bool(live and live.since > self.settings.start)
        """The vehicles' first trips may have left the plan."""
        abandoned, moved = (
            set(live.abandoned if live else ()),
            set[tuple[str, str, Moment, Moment]](),
        )
        for one in live.disruptions if live else ():
            if duty := self.duties.get((one.carrier, one.vehicle)):
                duty.disruptions.append(one)
                moved |= {(duty.name, hop.origin, hop.depart, hop.arrive) for hop in one.trips}
        legs = legs_driven(scenario, plan.trips)
        self.drives: dict[str, Drive] = {}
        for trip in sorted(plan.trips, key=lambda trip: trip.depart):
            duty = self.duties[trip.carrier, trip.vehicle]
            leg = legs[trip.carrier, trip.origin, trip.destination]
            previous = duty.drives[-1] if duty.drives else None
            drive = Drive(trip, duty.vehicle, leg, previous, len(duty.drives))
            drive.disrupted = (duty.name, trip.origin, trip.depart, trip.arrive) in moved
            drive.abandoned = trip.id in abandoned
            duty.drives.append(drive)
            self.drives[trip.id] = drive
        self.journeys = {
            order.id: [self._follow(order, part) for part in outcome.parts]
            for order, outcome in self.outcomes
        }

    def when(self, moment: Moment) -> str:
        """As plan.json writes it, so that it can be searched for there."""
        return datetime.fromtimestamp(moment, self.clock.zone).isoformat()

    def _follow(self, order: Order, part: Part) -> Journey:
        """Put the part aboard its trips, and give its handlings to their vehicles."""
        drives = [self.drives[name] for name in part.trips]
        steps: list[tuple[Literal["load", "unload"], Drive]] = []
        for drive in drives:
            drive.loads.append((order, part.quantity))
            if steps and drive.previous is steps[-1][1] and drive.vehicle.mode != "hire":
                steps[-1] = ("unload", drive)
            else:
                steps += [("load", drive), ("unload", drive)]
        stated = [kind for kind, _ in steps] == [handling.kind for handling in part.handling]
        jobs = []
        for n, (kind, drive) in enumerate(steps):
            trip = drive.trip
            place = self.locations[trip.origin if kind == "load" else trip.destination]
            start = end = trip.depart if kind == "load" else trip.arrive
            if stated:
                start, end = part.handling[n].start, part.handling[n].end
            ends = n == 0, n == len(steps) - 1
            jobs.append(Job(kind, order, part.quantity, drive, place, start, end, stated, *ends))
            self.duties[trip.carrier, trip.vehicle].jobs.append(jobs[-1])
        return Journey(part, drives, jobs)


def dangling_references(scenario: Scenario, plan: Plan) -> Iterator[Violation]:
    vehicles = {(c.id, vehicle.id) for c in scenario.carriers for vehicle in c.vehicles}
    legs = legs_driven(scenario, plan.trips)
    trips = Counter(trip.id for trip in plan.trips)
    for name, times in trips.items():
        if times > 1:
            yield Violation("duplicate-trip", f"trip {name} is listed {times} times")
    for trip in plan.trips:
        if (trip.carrier, trip.vehicle) not in vehicles:
            yield Violation(
                "unknown-vehicle",
                f"trip {trip.id} needs {trip.carrier}/{trip.vehicle}, which is not in the scenario",
            )
        elif (trip.carrier, trip.origin, trip.destination) not in legs:
            yield Violation(
                "unknown-leg",
                f"trip {trip.id} drives {trip.origin}>{trip.destination}, "
                f"which is not a leg of {trip.carrier}",
            )
    listed = Counter(outcome.id for outcome in plan.orders)
    for order in scenario.orders:
        times = listed.pop(order.id, 0)
        if times == 0:
            yield Violation("missing-order", f"order {order.id} is not in the plan")
        elif times > 1:
            yield Violation("duplicate-order", f"order {order.id} is listed {times} times")
    for name in listed:
        yield Violation("unknown-order", f"order {name} is not in the scenario")
    for outcome in plan.orders:
        for name in (name for part in outcome.parts for name in part.trips if name not in trips):
            yield Violation("unknown-trip", f"order {outcome.id} rides {name}, which is not listed")
