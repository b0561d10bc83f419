"""The carrier's side: what its hired and timetabled vehicles offer for a period."""

from collections.abc import Collection
from dataclasses import dataclass

from groupage.carrier.fleet import Fleet
from groupage.carrier.prices import Prices
from groupage.ontology.offers import (
    Departure,
    HireOffer,
    LanePrice,
    OfferedTrip,
    Offers,
    Taken,
    TimetableOffer,
)
from groupage.ontology.strategies import Offer
from groupage.ontology.units import Moment
from groupage.schedule import HiredSchedule, TimetabledSchedule
from groupage.schedule.stowage import EMPTY, Cargo
from groupage.travel.legs import Legs


@dataclass(frozen=True)
class Enquiry:
    """A call for offers, with sets to look its loads and legs up in."""

    since: Moment
    until: Moment
    loads: Collection[str]
    """Those in play. Their room counts as free."""
    legs: Collection[tuple[str, str]] | None
    """None asks for all that the carrier lists."""

    def asks_for(self, origin: str, destination: str) -> bool:
        return self.legs is None or (origin, destination) in self.legs

    def taken(self, cargo: Cargo) -> Taken | None:
        others = [load for load in cargo.loads if load.id not in self.loads]
        if not others:
            return None
        return Taken(
            sum(load.quantity for load in others),
            sum(load.weight_kg for load in others),
            sum(load.volume_m3 for load in others),
            tuple(sorted({load.product for load in others if load.product})),
        )


def make_offers(fleet: Fleet, enquiry: Enquiry) -> Offers:
    hires, timetables = [], []
    for schedule in fleet.schedules.values():
        if schedule.opens > enquiry.until or schedule.closes < enquiry.since:
            continue
        if isinstance(schedule, HiredSchedule):
            hires.append(_hire(schedule, enquiry, fleet.prices))
        elif isinstance(schedule, TimetabledSchedule):
            timetables.append(_timetable(schedule, enquiry, fleet.prices))
    return Offers(
        fleet.carrier,
        tuple(offer for offer in hires if offer.quotes),
        tuple(offer for offer in timetables if offer.departures),
    )


def _hire(schedule: HiredSchedule, enquiry: Enquiry, prices: Prices) -> HireOffer:
    vehicle = schedule.vehicle
    quotes: list[LanePrice] = []
    trips: list[OfferedTrip] = []
    for ends in sorted(_legs_to_quote(schedule, enquiry)):
        planned = list(schedule.spare_room(ends, enquiry.since, enquiry.until))
        # Each trip has a fresh driver, so its pauses do not depend on when it leaves.
        hop = schedule.hop(schedule.legs[ends], 0)
        price, unit_price = prices.of_trip(ends, schedule.running_cost(hop), vehicle)
        if not (planned or prices.offers(Offer("clearing", vehicle, (ends,), (), price))):
            continue
        trips += [OfferedTrip(one, len(quotes), enquiry.taken(cargo)) for one, cargo in planned]
        quotes.append(LanePrice(*ends, hop.arrive, price, unit_price, hop.pauses))
    opens, closes = max(schedule.opens, enquiry.since), min(schedule.closes, enquiry.until)
    return HireOffer(
        vehicle.id, vehicle.hold, opens, closes, tuple(quotes), tuple(trips), vehicle.max_wait
    )


def _legs_to_quote(schedule: HiredSchedule, enquiry: Enquiry) -> Collection[tuple[str, str]]:
    if enquiry.legs is not None:
        return [ends for ends in enquiry.legs if ends in schedule.legs]
    if isinstance(schedule.legs, Legs):
        # It lists no legs, and may drive a million, so "all" means those that it is booked on.
        return {(hop.origin, hop.destination) for hop, _ in schedule.loaded()}
    return schedule.legs.keys()


def _timetable(schedule: TimetabledSchedule, enquiry: Enquiry, prices: Prices) -> TimetableOffer:
    vehicle, cargo, runs = schedule.vehicle, schedule.cargo, schedule.departures
    needed = next(
        (slot + 1 for slot in sorted(cargo, reverse=True) if enquiry.taken(cargo[slot])), 0
    )
    paid = schedule.cost_of_first(needed)
    departures: list[Departure] = []
    slot = schedule.departures.first_from(max(enquiry.since, schedule.opens))
    while (hop := schedule.departures.at(slot)) and hop.depart <= enquiry.until:
        if enquiry.asks_for(hop.origin, hop.destination):
            cost = max(0.0, schedule.cost_of_first(slot + 1) - paid)
            price, unit_price = prices.of_trip((hop.origin, hop.destination), cost, vehicle)
            follows = bool(departures) and departures[-1].hop.slot == slot - 1
            taken = enquiry.taken(cargo.get(slot, EMPTY))
            on, off = slot not in runs.no_pickup, slot not in runs.no_drop_off
            offer = Offer("clearing", vehicle, ((hop.origin, hop.destination),), (), price)
            if slot in cargo or prices.offers(offer):
                departures.append(Departure(hop, price, unit_price, taken, follows, on, off))
        slot += 1
    return TimetableOffer(vehicle.id, vehicle.hold, tuple(departures))
