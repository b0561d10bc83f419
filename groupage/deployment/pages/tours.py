"""A carrier's tours as the API and `--json` give them. A tour is one vehicle's trips of one day."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date
from itertools import groupby
from operator import attrgetter

from msgspec import Struct, field

from groupage.deployment.carrier.commitments import Commitments, order_label
from groupage.deployment.pages.tracking import ReportedEvent, reported_event
from groupage.ontology.plan import Itinerary
from groupage.ontology.positions import Booking, Hop
from groupage.ontology.scenario import Carrier
from groupage.ontology.tracking import Event, EventKind, LateArrival
from groupage.ontology.units import Moment
from groupage.report.api import Answer, Time, moment_of
from groupage.report.wording import Wording, units


class Handled(Struct, frozen=True):
    """A load that is put on a vehicle or taken off it."""

    load: str
    """Tells the parts of an order apart."""
    order: str
    """With its shipper, as in `O1 (mill)`."""
    quantity: float
    weight_kg: float
    product: str | None
    planned: Time
    """When the handling begins."""
    expected: Time | None
    """Of an unloading that the vehicle's last event makes late."""
    reported: ReportedEvent | None
    declined: bool
    """The carrier has given it back, and holds it only until the next wave."""


class TourTrip(Struct, frozen=True):
    origin: str = field(name="from")
    destination: str = field(name="to")
    depart: Time
    arrive: Time
    km: float
    trucks: int
    aboard: float
    """The quantity that it carries."""
    loading: list[Handled]
    """Before it leaves."""
    unloading: list[Handled]
    """After it arrives."""


class Tour(Struct, frozen=True):
    day: date
    """On which its trips leave."""
    trips: list[TourTrip]


class FleetVehicle(Struct, frozen=True):
    id: str
    hired: bool
    in_service: bool
    back_at: Time | None
    """Null if it is in service, or out until it is reported repaired."""
    locked_days: list[date]
    tours: list[Tour]


class Tours(Answer, frozen=True):
    now: Time
    """On the platform's clock."""
    vehicles: list[FleetVehicle]


def tours_of(
    held: Commitments,
    carrier: Carrier,
    events: Iterable[Event],
    late: Iterable[LateArrival],
    now: Moment,
    words: Wording,
) -> Tours:
    itineraries = {one.vehicle: one for one in held.itineraries}
    # A vehicle that is gone from the files may still have trips.
    hired = {vehicle.id: vehicle.mode == "hire" for vehicle in carrier.vehicles}
    hired |= {id: one.hired for id, one in itineraries.items()}
    riding: defaultdict[tuple[str, Hop], list[Booking]] = defaultdict(list)
    for booking in held.bookings:
        for hop in booking.hops:
            riding[booking.vehicle, hop].append(booking)
    staying = {(b.load.id, b.vehicle, b.hops[0].origin) for b in held.bookings if b.aboard}
    given_back, expected = held.given_back(), {(x.load, x.planned): x.expected for x in late}
    about: defaultdict[tuple[str, EventKind], list[Event]] = defaultdict(list)
    for event in events:
        for load in event.loads:
            about[load, event.kind].append(event)

    def handled(booking: Booking, kind: EventKind) -> Handled:
        load, loads = booking.load, kind == "picked-up"
        start = (booking.loaded if loads else booking.unloaded).start
        event = next((one for one in about[load.id, kind] if one.is_about(booking)), None)
        return Handled(
            load.id,
            order_label(load.id),
            load.quantity,
            load.weight_kg,
            load.product,
            words.dated(start),
            None if loads else words.dated_if(expected.get((load.id, start))),
            reported_event(event, words) if event else None,
            booking in given_back,
        )

    def trips(itinerary: Itinerary) -> Iterator[TourTrip]:
        for drive in itinerary.drives:
            hop, own = drive.hop, riding[itinerary.vehicle, drive.hop]
            on = [handled(b, "picked-up") for b in own if b.hops[0] == hop and not b.aboard]
            off = [
                handled(b, "delivered")
                for b in own
                if b.hops[-1] == hop and (b.load.id, b.vehicle, hop.destination) not in staying
            ]
            yield TourTrip(
                hop.origin,
                hop.destination,
                words.dated(hop.depart),
                words.dated(hop.arrive),
                round(drive.km, 1),
                drive.count,
                round(sum(b.load.quantity for b in own), 6),
                sorted(on, key=attrgetter("planned")),
                sorted(off, key=attrgetter("planned")),
            )

    vehicles = []
    for id, is_hired in hired.items():
        back = held.broken.get(id, 0)
        own = trips(itineraries[id]) if id in itineraries else ()
        tours = [Tour(day, list(its)) for day, its in groupby(own, lambda t: t.depart.date())]
        back_at = words.dated_if(back) if back > now else None
        locked = sorted(words.dated(day.start).date() for day in held.locked.get(id, ()))
        vehicles.append(FleetVehicle(id, is_hired, back <= now, back_at, locked, tours))
    return Tours(words.dated(now), vehicles)


def tour_lines(tours: Tours, words: Wording) -> Iterator[str]:
    """For the terminal."""
    for vehicle in tours.vehicles:
        idle = "" if vehicle.tours else ": no trips"
        yield vehicle.id + ("" if vehicle.in_service else " (out of service)") + idle
        if vehicle.locked_days:
            yield f"  locked on {', '.join(map(str, vehicle.locked_days))}"
        for trip in (trip for tour in vehicle.tours for trip in tour.trips):
            span = words.span(moment_of(trip.depart), moment_of(trip.arrive))
            load = units(trip.aboard) if trip.aboard else "empty"
            yield f"  {span}, {words.way((trip.origin, trip.destination))}: {load}"
            for verb, handled in (("load", trip.loading), ("unload", trip.unloading)):
                for one in handled:
                    state = ": done" if one.reported else ": declined" if one.declined else ""
                    yield f"    {verb} {one.order}, {units(one.quantity)}{state}"
