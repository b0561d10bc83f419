"""What the platform objects to in a carrier's word, as far as that needs no memory."""

from collections import defaultdict
from collections.abc import Collection, Container, Iterable, Sequence
from datetime import UTC, datetime
from itertools import pairwise
from typing import Final

from msgspec.structs import replace

from groupage.ontology.acl import PeerError
from groupage.ontology.adverts import Line, Service
from groupage.ontology.messages.waves import Revision
from groupage.ontology.money import cents, money
from groupage.ontology.offers import Departure, LanePrice, Offers
from groupage.ontology.plan import Itinerary
from groupage.ontology.positions import Booking, Hop
from groupage.ontology.scenario import Run, Settings
from groupage.ontology.units import DAY, Moment
from groupage.scenario import limits
from groupage.schedule.delays import is_put_off
from groupage.schedule.stowage import EMPTY, Cargo, Stowage

LATEST: Final[Moment] = int(datetime(limits.LAST_YEAR + 2, 1, 1, tzinfo=UTC).timestamp())
DEAREST: Final = 1e30
"""Beyond any real sum, and small enough that adding many never overflows."""


class Objection(PeerError):
    """An answer is well formed, and cannot be true."""


def require(holds: object, objection: str) -> None:
    if not holds:
        raise Objection(objection)


def check_advert(carrier: str, lines: Sequence[Line], places: Container[str]) -> None:
    vehicles = [vehicle for line in lines for vehicle in line.vehicles]
    require(len(vehicles) == len(set(vehicles)), "it advertises a vehicle twice")
    for line in lines:
        require(line.carrier == carrier, "it advertises another carrier's vehicles")
        hold = line.hold
        sizes = (hold.capacity, hold.max_weight_kg, hold.max_volume_m3)
        require(
            line.vehicles
            and all(n is None or limits.SMALLEST_AMOUNT <= n <= DEAREST for n in sizes)
            and (line.mode == "hire" or not hold.pools)
            and 0 <= line.opens <= LATEST
            and line.closes >= 0,
            f"the line of team {line.team} has no vehicle, room or time",
        )
        if rates := line.rates:
            prices = (rates.per_trip, rates.per_km, rates.per_hour, rates.per_unit)
            require(
                line.mode in ("free", "hire")
                and not line.services
                and all(0 <= price <= DEAREST for price in prices)
                and 0 < rates.coefficient <= limits.LARGEST_AMOUNT,
                f"the rates of team {line.team} are impossible",
            )
        if reach := line.range:
            require(
                reach.depots
                and all(depot in places for depot in reach.depots)
                and 0 <= reach.driving <= LATEST,
                f"the range of team {line.team} is impossible",
            )
        for service in line.services:
            leg = f"{service.origin}>{service.destination}"
            require(_is_leg(service, places), f"it advertises {leg}, which is not in the network")
            require(
                0 < service.seconds <= LATEST
                and 0 <= service.trip_price <= DEAREST
                and 0 <= service.unit_price <= DEAREST
                and all(_is_run_of(service, run) for run in service.runs),
                f"the times or prices that it advertises for {leg} are impossible",
            )


def check_offers(carrier: str, offers: Offers, vehicles: Container[str]) -> None:
    """The search for routes among them would never end if going round saved time or money."""
    kinds = (offers.hires, offers.timetables)
    require(
        offers.carrier == carrier and all(o.vehicle in vehicles for kind in kinds for o in kind),
        "it makes offers for vehicles that are not its own",
    )
    quotes = [quote for offer in offers.hires for quote in offer.quotes]
    departures = [departure for offer in offers.timetables for departure in offer.departures]
    priced: list[LanePrice | Departure] = [*quotes, *departures]
    require(
        all(0 <= one.price <= DEAREST and 0 <= one.unit_price <= DEAREST for one in priced)
        and all(0 < quote.duration <= LATEST for quote in quotes)
        and all(is_ride([departure.hop]) for departure in departures)
        and all(is_ride([trip.hop]) for offer in offers.hires for trip in offer.trips),
        "the times or prices that it offers are impossible",
    )


def check_revisions(carrier: str, revisions: Iterable[Revision], held: Collection[Booking]) -> None:
    """A booking that is `restored` is later held against those that its order once had."""
    for revision in revisions:
        before, after = revision.before, revision.after
        again = revision.restored and before == after and before.carrier == carrier
        require(again or before in held, "it revises a booking that it does not hold")
        require(0 <= revision.free_from <= LATEST, "it revises a booking to an impossible time")
        if after is None:
            continue
        same = (after.load, after.carrier) == (before.load, carrier)
        require(
            after.hops
            and is_ride(after.hops)
            and is_handled_in_turn(after)
            and (same if revision.restored else is_put_off(before, after)),
            f"its revision of {before.load.id} does more than delay it or cut it short",
        )


def check_itineraries(
    carrier: str,
    itineraries: Sequence[Itinerary],
    bookings: Iterable[Booking],
    places: Container[str],
    known: Iterable[Itinerary] = (),
) -> None:
    """Those that are `known` have passed before."""
    passed = {one.vehicle: one for one in known}
    changed = [one for one in itineraries if one != passed.get(one.vehicle)]
    listed = [(one.vehicle, drive.hop) for one in itineraries for drive in one.drives]
    trips = set(listed)
    require(len(trips) == len(listed), "it lists a trip twice")
    for one in changed:
        require(one.carrier == carrier, "it lists another carrier's trips")
        require(
            limits.SMALLEST_AMOUNT <= one.capacity <= DEAREST
            and all(
                _is_leg(drive.hop, places)
                and is_ride([drive.hop])
                and 1 <= drive.count <= DEAREST
                and all(0 <= n <= DEAREST for n in (drive.km, drive.cost, drive.co2_kg or 0))
                for drive in one.drives
            ),
            f"a trip of vehicle {one.vehicle} is impossible",
        )
    for booking in bookings:
        require(
            all((booking.vehicle, hop) in trips for hop in booking.hops),
            f"its trips leave out {booking.load.id}",
        )
    for one in changed:
        require(
            one.price is None or _is_total(one.price, one),
            f"its price for vehicle {one.vehicle} is not that of its trips, in whole cents",
        )


def check_loading(
    bookings: Iterable[Booking], new: Collection[Booking], lines: Iterable[Line], settings: Settings
) -> None:
    """The trips that take on new loads have the advertised room, and one driver at a time."""
    line_of = {vehicle: line for line in lines for vehicle in line.vehicles}
    loading = {(booking.vehicle, hop) for booking in new for hop in booking.hops}
    stowages = {v: Stowage(line_of[v].hold, settings.keep_apart) for v in {b.vehicle for b in new}}
    aboard: dict[tuple[str, Hop], Cargo] = {}
    hops: defaultdict[str, set[Hop]] = defaultdict(set)
    for booking in (one for one in bookings if one.vehicle in stowages):
        hops[booking.vehicle].update(booking.hops)
        for trip in ((booking.vehicle, hop) for hop in booking.hops):
            if trip in loading:
                stowage, cargo, load = stowages[trip[0]], aboard.get(trip, EMPTY), booking.load
                trucks = stowage.trucks(cargo.quantity + load.quantity)
                require(stowage.fits(cargo, load, trucks), f"it overbooks vehicle {trip[0]}")
                aboard[trip] = cargo.plus(load)
    for vehicle in stowages:
        if line_of[vehicle].mode in ("circuit", "free"):
            in_order = sorted(hops[vehicle], key=lambda hop: hop.depart)
            require(
                all(one.arrive <= other.depart for one, other in pairwise(in_order)),
                f"it has vehicle {vehicle} on two trips at once",
            )


def is_ride(hops: Sequence[Hop]) -> bool:
    """Each takes time, has its pauses within it, and leaves after the one before has arrived."""
    moments = [
        moment
        for hop in hops
        for moment in (hop.depart, *(m for p in hop.pauses for m in (p.start, p.end)), hop.arrive)
    ]
    return _in_order(moments) and all(hop.driving > 0 for hop in hops)


def is_handled_in_turn(booking: Booking) -> bool:
    """It is loaded before it leaves, and unloaded after it arrives."""
    loaded, unloaded, hops = booking.loaded, booking.unloaded, booking.hops
    return _in_order(
        [loaded.start, loaded.end, hops[0].depart, hops[-1].arrive, unloaded.start, unloaded.end]
    )


def _is_total(price: float, itinerary: Itinerary) -> bool:
    """Another program may round half a cent the other way."""
    if not 0 <= price <= DEAREST:
        return False
    return (
        money(cents(price)) == price
        and abs(cents(price) - replace(itinerary, price=None).asked) <= 1
    )


def _in_order(moments: Sequence[Moment]) -> bool:
    return all(one <= other for one, other in pairwise([0, *moments, LATEST]))


def _is_leg(leg: Service | Hop, places: Container[str]) -> bool:
    return leg.origin in places and leg.destination in places and leg.origin != leg.destination


def _is_run_of(service: Service, run: Run) -> bool:
    if (run.origin, run.destination) != (service.origin, service.destination):
        return False
    if run.days is None:
        longest = run.departure + limits.HORIZON
        timely = run.arrival is None or run.departure < run.arrival <= longest
        return 0 <= run.departure <= LATEST and timely
    times = (run.departure, run.arrival or 0)
    return all(0 <= day < 7 for day in run.days) and all(0 <= t <= DAY for t in times)
