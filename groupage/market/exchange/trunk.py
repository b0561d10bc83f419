"""The hired and timetabled trips that loads in the exchange may ride, and the room on them."""

from bisect import bisect_left, insort
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import islice
from math import fsum, inf
from operator import attrgetter
from typing import Final

from msgspec.structs import replace

from groupage.market.coverage import Ends
from groupage.ontology.cargo import Load
from groupage.ontology.offers import HireOffer, LanePrice, Offers, Taken, TimetableOffer
from groupage.ontology.positions import Hop
from groupage.ontology.units import NEVER, Moment
from groupage.schedule.appointments import hired_trip
from groupage.schedule.stowage import EMPTY, Cargo, Stowage
from groupage.travel.paths import ShortestPaths

MOST_DEPARTURES: Final = 4
_departure: Final = attrgetter("hop.depart")


@dataclass(eq=False)
class TrunkTrip:
    carrier: str
    vehicle: str
    hop: Hop
    stowage: Stowage
    hired: bool
    price: float
    """Of one hired truck, or of running the timetable this far."""
    unit_price: float
    taken: Cargo = EMPTY
    """By loads that are not in the exchange."""
    max_wait: int | None = None
    next: "TrunkTrip | None" = None
    """The timetabled trip for which a load stays aboard."""
    aboard: dict[str, Load] = field(default_factory=dict)
    pickup: bool = True
    drop_off: bool = True
    """Whether loads may board for it, and leave after it."""

    def cargo(self, without: Iterable[str] = ()) -> Cargo:
        cargo = self.taken
        for id in sorted(self.aboard.keys() - without):
            cargo = cargo.plus(self.aboard[id])
        return cargo

    def takes(self, load: Load, cargo: Cargo) -> bool:
        stowage = self.stowage
        trucks = stowage.trucks(cargo.quantity + load.quantity)
        return stowage.takes(load) and stowage.fits(cargo, load, trucks)

    def trucks(self, cargo: Cargo) -> int:
        """For a hired trip: how many this cargo needs."""
        return self.stowage.trucks(cargo.quantity) if cargo.quantity else 0


class Trunk:
    """The trips on offer. They keep their times here; only the network clearing shifts them."""

    def __init__(self, offers: Iterable[Offers], keep_apart: Sequence[Sequence[str]]) -> None:
        self._keep_apart = keep_apart
        self.trips: dict[tuple[str, str, Hop], TrunkTrip] = {}
        self._on_leg: dict[Ends, list[TrunkTrip]] = {}
        self._quotes: dict[Ends, list[tuple[str, HireOffer, LanePrice]]] = {}
        self._least: dict[Ends, tuple[float, float]] = {}
        """The least time and the least price of a unit."""
        for team in offers:
            for hire in team.hires:
                self._read_hire(team.carrier, hire)
            for timetable in team.timetables:
                self._read_timetable(team.carrier, timetable)
        self.places = sorted({place for ends in self._least for place in ends})
        self._index = {place: number for number, place in enumerate(self.places)}
        self._paths = [
            ShortestPaths.from_links(
                len(self.places),
                {(self._index[a], self._index[b]): x[n] for (a, b), x in self._least.items()},
            )
            for n in range(2 if self._least else 0)
        ]

    def seconds(self, origin: str, destination: str) -> float:
        """The least time on the way, without waiting."""
        if origin == destination or not {origin, destination} <= self._index.keys():
            return inf
        return float(self._paths[0].distances_to(self._index[destination])[self._index[origin]])

    def path(self, origin: str, destination: str, cheapest: bool) -> list[str]:
        nodes = self._paths[cheapest].path(self._index[origin], self._index[destination])
        return [self.places[node] for node in nodes or ()]

    def leaving(
        self, ends: Ends, since: Moment, load: Load, opened: Iterable[str]
    ) -> list[TrunkTrip]:
        """The next few with room for the load, were the `opened` loads off them."""
        trips = self._on_leg.get(ends, [])
        later = islice(trips, bisect_left(trips, since, key=_departure), None)
        with_room = (trip for trip in later if trip.takes(load, trip.cargo(opened)))
        return list(islice(with_room, MOST_DEPARTURES))

    def hires(self, ends: Ends, depart: Moment, load: Load) -> list[TrunkTrip]:
        """A truck of each offer that can leave then or, if it is not for hire yet, later."""
        found = []
        for carrier, offer, quote in self._quotes.get(ends, ()) if depart < NEVER else ():
            hop = hired_trip(*ends, max(depart, offer.opens), quote.duration, quote.pauses)
            while (trip := self.trips.get((carrier, offer.vehicle, hop))) and not trip.takes(
                load, trip.cargo()
            ):
                hop = replace(hop, slot=hop.slot + 1)
                if not trip.takes(load, EMPTY):
                    break
            if hop.arrive <= offer.closes and Stowage(offer.hold).takes(load):
                found.append(trip or self._hired(carrier, offer, quote, hop, None))
        return found

    def price(self) -> float:
        """Of the trips in use, without what is paid by the unit."""
        hired = (
            trip.price * trip.trucks(trip.cargo()) for trip in self.trips.values() if trip.hired
        )
        return fsum([*hired, *self.paid().values()])

    def paid(self, without: Iterable[str] = ()) -> dict[tuple[str, str], float]:
        """By timetabled vehicle: the price of running it up to its last loaded trip."""
        paid: dict[tuple[str, str], float] = {}
        for (carrier, vehicle, _), trip in self.trips.items():
            if trip.price and not trip.hired and trip.aboard.keys() - without:
                paid[carrier, vehicle] = max(paid.get((carrier, vehicle), 0), trip.price)
        return paid

    def _read_hire(self, carrier: str, offer: HireOffer) -> None:
        for quote in offer.quotes:
            ends = quote.origin, quote.destination
            self._quotes.setdefault(ends, []).append((carrier, offer, quote))
            self._note(ends, quote.duration, quote.unit_price + quote.price / offer.hold.capacity)
        for trip in offer.trips:
            self._hired(carrier, offer, offer.quotes[trip.quote], trip.hop, trip.taken)

    def _read_timetable(self, carrier: str, offer: TimetableOffer) -> None:
        stowage, before = Stowage(offer.hold, self._keep_apart), None
        for one in offer.departures:
            hop, prices = one.hop, (one.price, one.unit_price)
            trip = self._add(
                TrunkTrip(carrier, offer.vehicle, hop, stowage, False, *prices), one.taken
            )
            self._note((hop.origin, hop.destination), hop.arrive - hop.depart, one.unit_price)
            trip.pickup, trip.drop_off = one.pickup, one.drop_off
            if before and one.follows:
                before.next = trip
            before = trip

    def _hired(
        self, carrier: str, offer: HireOffer, quote: LanePrice, hop: Hop, taken: Taken | None
    ) -> TrunkTrip:
        stowage, prices = Stowage(offer.hold, self._keep_apart), (quote.price, quote.unit_price)
        trip = TrunkTrip(
            carrier, offer.vehicle, hop, stowage, True, *prices, max_wait=offer.max_wait
        )
        return self._add(trip, taken)

    def _add(self, trip: TrunkTrip, taken: Taken | None) -> TrunkTrip:
        if taken:
            products = tuple(Load("", 0, product=product) for product in taken.products)
            trip.taken = Cargo(products, taken.quantity, taken.weight_kg, taken.volume_m3)
        self.trips[trip.carrier, trip.vehicle, trip.hop] = trip
        on_leg = self._on_leg.setdefault((trip.hop.origin, trip.hop.destination), [])
        insort(on_leg, trip, key=_departure)
        return trip

    def _note(self, ends: Ends, seconds: float, unit_price: float) -> None:
        known = self._least.get(ends, (inf, inf))
        # The time keeps a path of free legs from wandering.
        self._least[ends] = min(known[0], seconds), min(known[1], unit_price + 1e-9 * seconds)
