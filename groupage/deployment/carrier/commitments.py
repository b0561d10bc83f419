"""What a carrier has promised, and the fleet that is left to plan with after the frozen period.

Schedules derive empty trips from loaded ones. So that none is ever derived into the past, the
trips before the horizon are kept here as facts, and each schedule resumes where they end.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

from msgspec import Struct
from msgspec.structs import replace

from groupage.carrier.fleet import Fleet, by_vehicle, with_drives
from groupage.carrier.prices import Laden, Prices, same_trips
from groupage.ontology.plan import Drive, Itinerary
from groupage.ontology.positions import Booking, Hop
from groupage.ontology.scenario import Carrier, Location, Settings
from groupage.ontology.tracking import Disruption
from groupage.ontology.units import NEVER, Moment, Span
from groupage.schedule import TimetabledSchedule
from groupage.schedule.resuming import rebook
from groupage.schedule.stowage import EMPTY, Cargo
from groupage.travel.table import Travel

Manifests: TypeAlias = defaultdict[tuple[str, Hop], Cargo]
"""By vehicle and trip."""


class Setback(Struct, frozen=True):
    """A disruption, and all that is needed to undo it."""

    disruption: Disruption
    drives: tuple[Drive, ...]
    """The trips that it moved or struck out, as they were."""
    bookings: tuple[tuple[Booking, Booking], ...]
    """Each that it touched, before and after."""
    held_up: Moment
    broken: Moment
    horizon: Moment
    """These three are as in the commitments before it."""


class Declined(Struct, frozen=True):
    """An order that the dispatcher has given back, and that the carrier bids for no more."""

    number: int
    at: Moment
    order: str
    rides: tuple[tuple[str, str], ...]
    """The bookings given back, each as its load and the place where it begins."""


class Commitments(Struct, frozen=True, omit_defaults=True):
    wave: int = 0
    horizon: Moment = 0
    bookings: tuple[Booking, ...] = ()
    itineraries: tuple[Itinerary, ...] = ()
    held_up: dict[str, Moment] = {}
    """By vehicle: a delay has fixed its trips until then."""
    broken: dict[str, Moment] = {}
    """By vehicle: when it is back in service."""
    incidents: int = 0
    """The number of the last incident that is worked in."""
    doubtful: bool = False
    """A booking counted on one that is gone, and has to be revised when the next wave opens."""
    locked: dict[str, tuple[Span, ...]] = {}
    """By vehicle: the days that the dispatcher has locked."""
    setbacks: dict[str, tuple[Setback, ...]] = {}
    """By vehicle, oldest first."""
    declined: tuple[Declined, ...] = ()

    def resumes(self, vehicle: str) -> Moment:
        """Its trips that leave before this are fixed."""
        return max(self.horizon, self.held_up.get(vehicle, 0), self.broken.get(vehicle, 0))

    def given_back(self) -> set[Booking]:
        """Bookings that it has declined, and holds only until the next wave."""
        rides = {ride for one in self.declined for ride in one.rides}
        return {b for b in self.bookings if rides and (b.load.id, b.hops[0].origin) in rides}

    def since(self, moment: Moment) -> "Commitments":
        """Without the locks, setbacks and declined orders that were over before then."""
        locked = {v: tuple(d for d in days if d.end > moment) for v, days in self.locked.items()}
        setbacks = {
            vehicle: tuple(one for one in own if one.disruption.until >= moment)
            for vehicle, own in self.setbacks.items()
        }
        return replace(
            self,
            locked={vehicle: days for vehicle, days in locked.items() if days},
            setbacks={vehicle: own for vehicle, own in setbacks.items() if own},
            declined=tuple(one for one in self.declined if one.at >= moment),
        )

    def drives(self, vehicle: str) -> tuple[Drive, ...]:
        return next((one.drives for one in self.itineraries if one.vehicle == vehicle), ())


@dataclass(frozen=True)
class Premises:
    """What the carrier's files and the platform's settings say today."""

    settings: Settings
    locations: Sequence[Location]
    carrier: Carrier
    forget_before: Moment = 0
    prices: Prices = field(default_factory=Prices)
    roads: Travel | None = None
    """The public ones. By default, they are what the coordinates tell."""


class Layout(NamedTuple):
    fleet: Fleet
    commitments: Commitments
    """With the bookings that can be kept, and the trips that follow from them."""
    kept: list[Booking | None]
    """What is left of each booking, in the order given."""


def lay_out(premises: Premises, wanted: Commitments, before: Commitments) -> Layout:
    """Book `wanted` afresh. `before` is what was committed, and tells which fixed trips changed."""
    in_service = tuple(v for v in premises.carrier.vehicles if wanted.resumes(v.id) < NEVER)
    carrier = replace(premises.carrier, vehicles=in_service)
    fleet = Fleet(premises.settings, premises.locations, carrier, public=premises.roads)
    fleet.prices = premises.prices
    fixed = {
        one.vehicle: [d for d in one.drives if d.hop.depart < wanted.resumes(one.vehicle)]
        for one in wanted.itineraries
    }
    left: dict[Booking, Booking | None] = dict.fromkeys(wanted.given_back())
    own = by_vehicle(one for one in wanted.bookings if one not in left)
    for id in own.keys() | fleet.schedules.keys():
        past, held = [drive.hop for drive in fixed.get(id, ())], own.get(id, [])
        back = wanted.broken.get(id, 0)
        kept = rebook(fleet.schedules.get(id), wanted.resumes(id), past, held, back)
        left |= dict(zip(held, kept, strict=True))
    declined = tuple(f"{one.order}#" for one in wanted.declined)
    for id, schedule in fleet.schedules.items():
        schedule.locked = [day for day in wanted.locked.get(id, ()) if day.end > wanted.horizon]
        schedule.declined = declined
    kept = [left[booking] for booking in wanted.bookings]
    bookings = tuple(filter(None, kept))
    itineraries = _itineraries(premises, fleet, replace(wanted, bookings=bookings), before, fixed)
    return Layout(fleet, replace(wanted, bookings=bookings, itineraries=itineraries), kept)


def manifests(bookings: Iterable[Booking]) -> Manifests:
    aboard: Manifests = defaultdict(lambda: EMPTY)
    for booking in bookings:
        for hop in booking.hops:
            aboard[booking.vehicle, hop] = aboard[booking.vehicle, hop].plus(booking.load)
    return aboard


def order_label(load: str) -> str:
    """The order and its shipper, as in `O1 (mill)`, whichever part of it the load is."""
    return re.sub(r"(#\d+)+\Z", "", load)


def _itineraries(
    premises: Premises,
    fleet: Fleet,
    now: Commitments,
    before: Commitments,
    fixed: dict[str, list[Drive]],
) -> tuple[Itinerary, ...]:
    aboard, was_aboard = manifests(now.bookings), manifests(before.bookings)
    touched = {(b.vehicle, h) for b in {*now.bookings} ^ {*before.bookings} for h in b.hops}
    known = {(one.vehicle, drive.hop) for one in before.itineraries for drive in one.drives}
    # A vehicle that is gone or broken down still has a past.
    found = {one.vehicle: one for one in now.itineraries}
    for id, schedule in fleet.schedules.items():
        vehicle = schedule.vehicle
        found[id] = Itinerary(fleet.carrier, id, vehicle.capacity, vehicle.mode == "hire", ())
    vehicles = {vehicle.id: vehicle for vehicle in premises.carrier.vehicles}

    def repriced(id: str, drive: Drive) -> Drive:
        """A fixed trip keeps its price if it is late, and its agreed rate if it loses loads."""
        hop = drive.hop
        if id not in vehicles or ((id, hop) in known and (id, hop) not in touched):
            return drive
        schedule = fleet.schedules.get(id) or fleet.blank_schedule(vehicles[id])
        if (hop.origin, hop.destination) not in schedule.legs:
            return drive
        anew, agreed = schedule.drive(hop, aboard[id, hop]), before.drives(id)
        trips = [Laden(one.hop, was_aboard[id, one.hop].loads) for one in agreed]
        if same := same_trips([Laden(hop, aboard[id, hop].loads)], trips):
            old = agreed[same[0]]
            cost = schedule.drive(hop, was_aboard[id, old.hop]).cost
            price = (old.cost - old.fixed_cost) * (anew.cost / cost if cost else 1)
        else:
            price = fleet.prices.empty_trip(anew, schedule.vehicle).cost
        return replace(anew, cost=price + drive.fixed_cost, fixed_cost=drive.fixed_cost)

    itineraries = []
    for id, one in sorted(found.items()):
        past = fixed.get(id, [])
        timetabled = id in vehicles and vehicles[id].mode == "timetable"
        # An own vehicle's last trip says where it is, however long ago that was.
        anchor = past[-1] if past and id in vehicles and not (one.hired or timetabled) else None
        drives = [
            repriced(id, drive)
            for drive in past
            if aboard[id, drive.hop].loads
            or drive is anchor
            or (not one.hired and drive.hop.arrive >= premises.forget_before)
        ]
        if id in fleet.schedules:
            schedule = fleet.schedules[id]
            if isinstance(schedule, TimetabledSchedule) and schedule.listed:
                stops = (now.held_up.get(id, 0), now.broken.get(id, 0), premises.forget_before)
                idle = _run_meanwhile(schedule, max(*stops, past[-1].hop.arrive if past else 0))
                drives += [fleet.prices.empty_trip(drive, schedule.vehicle) for drive in idle]
            drives += fleet.prices.drives(schedule)
        while timetabled and drives and not aboard[id, drives[-1].hop].loads:
            drives.pop()
        if drives:
            itineraries.append(with_drives(one, drives))
    return tuple(itineraries)


def _run_meanwhile(schedule: TimetabledSchedule, since: Moment) -> list[Drive]:
    """A plan lists every departure up to the last loaded one, so also those of an idle spell."""
    departures = schedule.departures
    slots = slice(departures.first_from(since), departures.first_from(schedule.opens))
    return [schedule.drive(hop, EMPTY) for hop in departures.hops[slots]]
