"""The auction's vocabulary: tasks, and the positions that are wished and bid for them."""

from typing import Literal, TypeAlias

from msgspec import Struct

from groupage.ontology.cargo import NO_TERMS, Load, Terms
from groupage.ontology.scenario import Objective
from groupage.ontology.units import Moment, Seconds, Span

Obstacle: TypeAlias = Literal["timetable", "full", "approach", "busy", "queue", "waiting"]
"""Why a position starts after the load is ready.

timetable: no earlier departure. full: an earlier departure has no room. approach: the vehicle
has to get there, or is not on duty yet. busy: it has confirmed trips. queue: tasks of higher
priority go first. waiting: it waits for other loads.
"""


class Task(Struct, frozen=True, omit_defaults=True, gc=False):
    """What carriers bid for: carrying one load over one leg of its route.

    Legs that meet where the load may not change vehicle make one task.
    """

    load: Load
    """An order or a part of one, with an `id`, `quantity`, `weight_kg`, `volume_m3` and
    `product`."""
    step: int
    """The task's place on the load's route, from 0."""
    stops: tuple[str, ...]
    """The ids of the places that it passes, from the first to the last."""
    ready: Moment
    """When the load gets to the first stop, before any hand-over there."""
    margin: Seconds
    """The seconds that the load has to spare before its order is late."""
    latest: Moment
    """To end after this makes the order late, or later than it already is."""
    wanted: Moment
    """Any end up to this serves the order's objective equally well."""
    objective: Objective = "early"
    """The order's objective."""
    confirmable: bool = False
    """False for a later leg, which is announced so that vehicles can plan for it."""
    divisible: bool = False
    """Whether the load may still be split."""
    terms: Terms = NO_TERMS
    """Those of the order's demands that bear on this task."""
    unloaded: Moment = 0
    """When unloading from the vehicle before ends, if that is after `ready`."""


class Hop(Struct, frozen=True, gc=False):
    """One trip of a vehicle, as a load rides it."""

    origin: str
    destination: str
    depart: Moment
    arrive: Moment
    slot: int = 0
    """Tells apart a vehicle's trips that are otherwise alike. Only the vehicle reads it."""
    pauses: tuple[Span, ...] = ()
    """Breaks and rests on the road. The rest of the trip's time is driving."""

    @property
    def driving(self) -> Seconds:
        seconds = self.arrive - self.depart
        return seconds - sum(pause.seconds for pause in self.pauses) if self.pauses else seconds


class Position(Struct, frozen=True, omit_defaults=True, gc=False):
    """When a vehicle would carry a task, and at what price."""

    vehicle: str
    start: Moment
    end: Moment
    price: float
    aboard: bool = False
    """The load stays aboard from its previous leg, and so needs no hand-over."""
    obstacle: Obstacle | None = None
    unloading: Span | None = None
    """`start` and `end` are the departure and the arrival. None means on arrival, in no time."""


class Portion(Struct, frozen=True, gc=False):
    """Room for some of a divisible load."""

    quantity: float
    end: Moment
    price: float


HardLimit: TypeAlias = Literal[
    "pickup_by", "deliver_by", "shift", "driver_rules", "available_until", "max_km_per_day"
]


class Miss(Struct, frozen=True, gc=False):
    """The hard limit that keeps a vehicle from a task, and by how much it is missed."""

    limit: HardLimit
    by: Seconds
    """How much later the limit would have to lie, or how much longer the shift or the day be.

    It is 0 where that is not known, or the limit is not one of time.
    """


class Bid(Struct, frozen=True, omit_defaults=True, gc=False):
    """A team of vehicles' answer to a task. With no position at all it is a refusal."""

    load: str
    carrier: str
    team: str
    potential: Position | None = None
    effective: Position | None = None
    new_trip: int | None = None
    """The `slot` of the effective position's trip, if that trip is yet to be confirmed."""
    queued: bool = False
    """That trip is held up by other tasks in play, which may yet go elsewhere."""
    portions: tuple[Portion, ...] = ()
    miss: Miss | None = None
    """In a refusal for want of time: the nearest miss among the team's vehicles."""


class HandlingTimes(Struct, frozen=True, omit_defaults=True, gc=False):
    """What a load's handlings take without the stop time, which only the first of a visit adds.

    When a booking is released, these tell whether the next handling is long enough to be first.
    """

    loading: Seconds = 0
    unloading: Seconds = 0
    may_stay: bool = False
    """The load may yet stay aboard, so no other handling counts on its unloading's stop time."""


class Booking(Struct, frozen=True, omit_defaults=True, gc=False):
    """A load's confirmed ride on consecutive trips of one vehicle."""

    load: Load
    carrier: str
    vehicle: str
    hops: tuple[Hop, ...]
    aboard: bool = False
    """It stays aboard from the vehicle's previous trip."""
    loading: Span | None = None
    """None means at the departure, in no time. A load that stays aboard is not loaded again."""
    unloading: Span | None = None
    """None means on arrival, in no time. It lapses if the load's next booking is `aboard`."""
    needs: HandlingTimes | None = None
    """A crewed vehicle states it where a place has a stop time. Only the vehicle reads it."""

    @property
    def loaded(self) -> Span:
        return self.loading or Span(self.hops[0].depart, self.hops[0].depart)

    @property
    def unloaded(self) -> Span:
        """At the order's destination, its start is the delivery."""
        return self.unloading or Span(self.hops[-1].arrive, self.hops[-1].arrive)
