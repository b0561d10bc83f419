"""A plan: every trip, and what becomes of every order."""

from collections.abc import Iterable
from math import fsum
from typing import Literal

from msgspec import Struct

from groupage.ontology.money import Cents, cents
from groupage.ontology.positions import Hop
from groupage.ontology.settlement import Settlement
from groupage.ontology.tracking import Live
from groupage.ontology.units import Moment, Span


class Drive(Struct, frozen=True, omit_defaults=True, gc=False):
    """A trip as its vehicle reports it. The fields are those of Trip, with prices for costs."""

    hop: Hop
    count: int = 1
    km: float = 0
    cost: float = 0
    co2_kg: float | None = None
    fixed_cost: float = 0


class Itinerary(Struct, frozen=True, omit_defaults=True):
    """One vehicle's trips, loaded and empty."""

    carrier: str
    vehicle: str
    capacity: float
    hired: bool
    drives: tuple[Drive, ...]
    price: float | None = None
    """The binding total that the carrier asks for them, rounded to whole cents.

    A carrier of version 0.1 states none, and asks the sum of the drives' `cost`.
    """

    @property
    def asked(self) -> Cents:
        return cents(fsum(d.cost for d in self.drives) if self.price is None else self.price)


def asked_by_carrier(itineraries: Iterable[Itinerary]) -> dict[str, Cents]:
    """What each carrier that drives asks for its part of a plan."""
    asked: dict[str, Cents] = {}
    for one in itineraries:
        asked[one.carrier] = asked.get(one.carrier, 0) + one.asked
    return dict(sorted(asked.items()))


class Trip(Struct, frozen=True, omit_defaults=True):
    """One vehicle on one leg, loaded or empty."""

    id: str
    carrier: str
    vehicle: str
    origin: str
    destination: str
    depart: Moment
    arrive: Moment
    count: int = 1
    """Hired trucks that leave together. `capacity` and `km` are those of one of them."""
    capacity: float = 0
    km: float = 0
    cost: float = 0
    """Of all its trucks, with the cost per unit and without hand-overs."""
    co2_kg: float | None = None
    """Of all its trucks; None where the carrier does not report it."""
    hired: bool = False
    """No load stays aboard from one hired trip to the next."""
    pauses: tuple[Span, ...] = ()
    """Breaks and rests on the road. The rest of the trip's time is driving."""
    fixed_cost: float = 0
    """The part of `cost` that is the vehicle's fixed cost, or that of a day which begins here."""


class Handling(Struct, frozen=True, gc=False):
    kind: Literal["load", "unload"]
    start: Moment
    end: Moment


class Part(Struct, frozen=True, omit_defaults=True):
    quantity: float
    trips: tuple[str, ...]
    handling: tuple[Handling, ...] = ()
    """A load and an unload for each vehicle that it rides.

    With none, it is loaded at each departure and unloaded on arrival, in no time.
    """


class Reason(Struct, frozen=True):
    """Why an order is unserved, and what would get it served."""

    code: str
    message: str
    fix: str = ""


class Outcome(Struct, frozen=True, omit_defaults=True):
    """An order is served whole, in one or more parts, or has a reason."""

    id: str
    parts: tuple[Part, ...] = ()
    delivered: Moment | None = None
    reason: Reason | None = None


class Totals(Struct, frozen=True):
    """What a plan is compared by."""

    cost: float
    km: float
    empty_km: float
    co2_kg: float | None


class Plan(Struct, frozen=True):
    """Every trip, and what becomes of every order."""

    trips: tuple[Trip, ...]
    """The trips in order of departure. Each is one vehicle on one leg, and has an `id`, `carrier`,
    `vehicle`, `origin`, `destination`, `depart`, `arrive`, `km` and `cost`."""
    orders: tuple[Outcome, ...]
    """For each order, its `id` and either the `reason` why it is unserved, or the moment when it is
    `delivered` and its `parts`. A part has a `quantity` and the ids of its `trips`."""
    auction_alone: Totals | None = None
    """The cost, distance and emissions of the plan before renegotiation."""
    shipped_alone: Totals | None = None
    """The same totals if each served order were shipped by itself."""
    settlement: Settlement | None = None
    """Who pays whom, in whole cents."""
    live: Live | None = None
    """For a plan that was made in waves: its `as_of` moment, and its `disruptions`."""
