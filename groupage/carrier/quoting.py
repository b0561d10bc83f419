"""The carrier's side: what its vehicles offer for a period. Nothing is booked by offering."""

from collections.abc import Collection
from dataclasses import dataclass

from groupage.carrier.fleet import Fleet
from groupage.ontology.offers import (
    Departure,
    HireOffer,
    OfferedTrip,
    Offers,
    Quote,
    Taken,
    TimetableOffer,
)
from groupage.ontology.units import Moment
from groupage.schedule import HiredSchedule, TimetabledSchedule
from groupage.schedule.stowage import EMPTY, Cargo


@dataclass(frozen=True)
class Call:
    since: Moment
    until: Moment
    loads: Collection[str]
    """Those in play. Their room counts as free."""
    legs: Collection[tuple[str, str]] | None
    """None asks for all."""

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


def make_offers(fleet: Fleet, call: Call) -> Offers:
    hires, timetables = [], []
    for schedule in fleet.schedules.values():
        if schedule.opens > call.until or schedule.closes < call.since:
            continue
        if isinstance(schedule, HiredSchedule):
            hires.append(_hire(schedule, call))
        elif isinstance(schedule, TimetabledSchedule):
            timetables.append(_timetable(schedule, call))
    return Offers(
        fleet.carrier,
        tuple(offer for offer in hires if offer.quotes),
        tuple(offer for offer in timetables if offer.departures),
    )


def _hire(schedule: HiredSchedule, call: Call) -> HireOffer:
    vehicle = schedule.vehicle
    quotes: list[Quote] = []
    trips: list[OfferedTrip] = []
    for ends, leg in sorted(schedule.legs.items()):
        if call.asks_for(*ends):
            for hop, cargo in schedule.spare_room(ends, call.since, call.until):
                trips.append(OfferedTrip(hop, len(quotes), call.taken(cargo)))
            seconds = vehicle.driving(leg)
            price = vehicle.tariff.running(leg.km, seconds)
            quotes.append(Quote(*ends, seconds, price, vehicle.tariff.per_unit))
    opens, closes = max(schedule.opens, call.since), min(schedule.closes, call.until)
    return HireOffer(
        vehicle.id, vehicle.hold, opens, closes, tuple(quotes), tuple(trips), vehicle.max_wait
    )


def _timetable(schedule: TimetabledSchedule, call: Call) -> TimetableOffer:
    vehicle, cargo = schedule.vehicle, schedule.cargo
    needed = next((slot + 1 for slot in sorted(cargo, reverse=True) if call.taken(cargo[slot])), 0)
    paid = schedule.cost_of_first(needed)
    departures: list[Departure] = []
    slot = schedule.departures.first_from(max(call.since, schedule.opens))
    while (hop := schedule.departures.at(slot)) and hop.depart <= call.until:
        if call.asks_for(hop.origin, hop.destination):
            price = max(0.0, schedule.cost_of_first(slot + 1) - paid)
            follows = bool(departures) and departures[-1].hop.slot == slot - 1
            taken = call.taken(cargo.get(slot, EMPTY))
            departures.append(Departure(hop, price, vehicle.tariff.per_unit, taken, follows))
        slot += 1
    return TimetableOffer(vehicle.id, vehicle.hold, tuple(departures))
