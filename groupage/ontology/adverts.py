"""What carriers make public, and the routes that the path finder builds from it."""

from typing import Literal

from msgspec import Struct

from groupage.ontology.cargo import Hold
from groupage.ontology.driver_rules import DriverRulesName
from groupage.ontology.scenario import Movement, Run
from groupage.ontology.units import NEVER, Moment, Seconds, Span


class Service(Struct, frozen=True, omit_defaults=True, gc=False):
    """One leg of a line, with its list prices."""

    origin: str
    destination: str
    seconds: Seconds
    """Of driving, without the driver's breaks and rests."""
    trip_price: float = 0
    unit_price: float = 0
    runs: tuple[Run, ...] = ()
    """Empty if it leaves on demand."""
    after: tuple[str, ...] | None = None
    """The previous stops from which a load can stay aboard. None means any."""


class Rates(Struct, frozen=True, omit_defaults=True):
    """List prices for any leg of the public roads, whose times and distances everyone knows."""

    per_trip: float = 0
    per_km: float = 0
    per_hour: float = 0
    per_unit: float = 0
    coefficient: float = 1
    """Multiplies a leg's public driving time."""


class Range(Struct, frozen=True):
    """How far vehicles get that are at home between their shifts."""

    depots: tuple[str, ...]
    """Each shift begins and ends at one of these."""
    driving: Seconds
    """The most that one shift can hold."""


class Line(Struct, frozen=True, omit_defaults=True):
    """The services of one or more like vehicles."""

    carrier: str
    team: str
    """The vehicles that share out tasks and bid as one. Unique within the carrier."""
    vehicles: tuple[str, ...]
    mode: Movement | Literal["timetable"]
    hold: Hold
    services: tuple[Service, ...]
    opens: Moment = 0
    closes: Moment = NEVER
    rates: Rates | None = None
    """In place of `services`, for vehicles that drive anywhere on the public roads."""
    range: Range | None = None
    driver_rules: DriverRulesName | None = None
    """They lengthen a long trip by breaks and rests."""
    working_day: bool = False
    """It keeps a task's `terms` and `unloaded`, and the places' hours and handling times.

    Without this, it is offered only tasks on which none of those bear.
    """
    exchanges: bool = False
    """Its agent answers the messages of the exchange. Otherwise its loads stay as auctioned."""
    locked: tuple[tuple[str, Span], ...] = ()
    """Vehicles, each with a day on which it takes no new load and its loads stay as they are."""

    def has(self, carrier: str, vehicle: str) -> bool:
        return carrier == self.carrier and vehicle in self.vehicles


class Passage(Struct, frozen=True, omit_defaults=True):
    """When a leg can be travelled, whoever drives it."""

    seconds: Seconds
    """With a rested driver's breaks and rests."""
    runs: tuple[Run, ...] = ()
    opens: Moment = 0
    closes: Moment = NEVER


class Section(Struct, frozen=True, omit_defaults=True, gc=False):
    """The part of a route that becomes one task."""

    stops: tuple[str, ...]
    passages: tuple[tuple[int, ...], ...]
    """For each leg, the numbers of the passages that can take the load."""
    price: float
    hand_over: Seconds = 0
    """The time to change vehicle at the first stop."""
    aboard_with: tuple[tuple[str, str], ...] = ()
    """The teams, each with its carrier, that can keep the load aboard from the previous section."""
    saving: float = 0
    """The cost of the hand-over, which `price` then leaves out."""


class Route(Struct, frozen=True, omit_defaults=True, gc=False):
    """A way from origin to destination, at advertised times and list prices."""

    sections: tuple[Section, ...]
    delivery: Moment
    """When unloading at the destination begins."""
    price: float
    """Counts the load's share of a timetabled trip."""
    price_alone: float
    """If no other load shares a trip."""
    rough: bool = False
    """Free vehicles at list rates drive some of it, whose days and empty runs may cost far more."""

    @property
    def stops(self) -> tuple[str, ...]:
        first = self.sections[0].stops[0]
        return (first, *(stop for section in self.sections for stop in section.stops[1:]))
