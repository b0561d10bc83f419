"""What a valid plan's figures do not show, and a dispatcher should know before it is driven."""

from collections.abc import Iterator, Sequence
from typing import Final
from weakref import WeakKeyDictionary

from groupage.checking.drivers import Work, broken_rules
from groupage.market.settlement.payments import deficit
from groupage.ontology.cargo import TOLERANCE
from groupage.ontology.driver_rules import DRIVER_RULES
from groupage.ontology.money import money
from groupage.ontology.plan import Trip
from groupage.ontology.settlement import FIRST_PRICE
from groupage.ontology.units import NEVER
from groupage.report.duties import Activity, Duty
from groupage.report.results import Results
from groupage.report.wording import counted, listed

DAYTIME: Final = range(6, 18)
"""The hours of the local clock that are not night."""

_PACKING_STEPS: Final = 20_000
_KNOWN: Final[WeakKeyDictionary[Results, list[str]]] = WeakKeyDictionary()


def notices(results: Results) -> list[str]:
    """Each says what is amiss, and which column mends it."""
    if results not in _KNOWN:
        kinds = _night_stops, _tired_drivers, _loads_across_trucks, _timetables, _rate_cards
        _KNOWN[results] = [notice for kind in kinds for notice in kind(results)]
    return _KNOWN[results]


def _night_stops(results: Results) -> Iterator[str]:
    stops: dict[tuple[int, str, bool], bool] = {}
    for number, duty in enumerate(results.duties):
        for activity in duty.activities:
            if activity.ride and not activity.other_trip:
                stop = number, activity.trip.id, activity.kind == "load"
                clock = results.local(activity.start)
                # A stop at 18:00 on the dot still belongs to the day.
                at_dusk = (clock.hour, clock.minute) == (DAYTIME.stop, 0)
                at_night = clock.hour not in DAYTIME and not at_dusk
                unasked = at_night and not _has_hours(results, duty, activity)
                stops[stop] = stops.get(stop, False) or unasked
    if count := sum(stops.values()):
        yield (
            f"{count:,} of {counted(len(stops), 'stop')} to collect or deliver "
            f"{'falls' if count == 1 else 'fall'} at night, between {DAYTIME.stop}:00 and "
            f"{DAYTIME.start:02}:00, where no hours are stated. Fill in the column open of the "
            "locations, or the column shift of the vehicles, with hours like Mon-Fri 07:00-17:00."
        )


def _rate_cards(results: Results) -> Iterator[str]:
    if not (results.has_rate_cards and (settlement := results.plan.settlement)):
        return
    served = (outcome.id for outcome in results.plan.orders if outcome.parts)
    if uncovered := [id for id in served if id not in settlement.card_prices]:
        yield (
            f"No rate card covers {listed(uncovered)}. Add a band that does, or the weight or "
            "the distance that the card goes by."
        )
    if (loss := deficit(settlement)) > 0 and settlement.mechanism == FIRST_PRICE:
        yield (
            f"The rate cards ask less than the cost, so the platform pays "
            f"{results.words.money(money(loss))}. Raise their price or minimum."
        )


def _has_hours(results: Results, duty: Duty, handling: Activity) -> bool:
    assert handling.ride and handling.place is not None
    order = handling.ride.order
    limit = order.pickup_by if handling.kind == "load" else order.deliver_by
    shift = duty.vehicle and duty.vehicle.shift
    return bool(shift or results.locations[handling.place].open or limit < NEVER)


def _tired_drivers(results: Results) -> Iterator[str]:
    drivers = tired = 0
    for duty in results.duties:
        vehicle = duty.vehicle
        if vehicle is None or vehicle.mode == "timetable":
            continue
        drivers += duty.trips[0].count
        if vehicle.driver_rules is None:
            work = [
                Work(one.start, one.end, one.kind == "drive", one.kind)
                for one in duty.activities
                if one.kind == "drive" or (one.ride and vehicle.crewed)
            ]
            tired += duty.trips[0].count * any(broken_rules("", DRIVER_RULES["eu"], work))
    if tired:
        yield (
            f"{tired:,} of {counted(drivers, 'driver')} would break the EU's rules on breaks and "
            "rests. To have those planned, give the vehicles driver_rules = eu, or us."
        )


def _loads_across_trucks(results: Results) -> Iterator[str]:
    trips = [trip for trip in results.plan.trips if trip.count > 1 and _cuts_a_load(results, trip)]
    if trips:
        where = listed([f"{t.id} of {results.words.vehicle(t.carrier, t.vehicle)}" for t in trips])
        yield (
            f"On {counted(len(trips), 'hired trip')}, the trucks pool their room, and a load that "
            f"is not to be split would lie across two of them: {where}. "
            "To hire truck by truck, give the vehicle pooled = no."
        )


def _cuts_a_load(results: Results, trip: Trip) -> bool:
    whole = [
        quantity
        for order, quantity in results.aboard[trip.id].items()
        if (split := results.orders[order].split) == "no"
        or (split == "oversize" and results.orders[order].quantity <= trip.capacity + TOLERANCE)
    ]
    return _cannot_be_packed(whole, trip.count, trip.capacity)


def _cannot_be_packed(loads: Sequence[float], trucks: int, capacity: float) -> bool:
    """Tries the ways to pack them, largest first. False if that would take too long to tell."""
    sizes = sorted(loads, reverse=True)
    untried = [(0, (capacity,) * min(trucks, len(sizes)))]
    seen = set(untried)
    steps = _PACKING_STEPS
    while untried and steps > 0:
        placed, rooms = untried.pop()
        if placed == len(sizes):
            return False
        # The tightest fit is put on the stack last, and so tried first.
        for room in sorted(set(rooms), reverse=True):
            if room + TOLERANCE >= sizes[placed]:
                left = list(rooms)
                left[left.index(room)] -= sizes[placed]
                state = placed + 1, tuple(sorted(left))
                steps -= 1 + len(rooms) // 10
                if state not in seen:
                    seen.add(state)
                    untried.append(state)
    return not untried


def _timetables(results: Results) -> Iterator[str]:
    words = results.words
    away = [
        f"{words.vehicle(use.carrier, use.vehicle)} at {words.place(use.ends_at)}"
        for use in results.timetables
        if use.ends_at != use.home and use.all_runs is None
    ]
    if away:
        yield (
            "The plan counts a timetable's runs only up to its last load, which leaves "
            f"{counted(len(away), 'vehicle')} away from home: {listed(away)}. "
            "To see what all runs of the period cost, give the vehicles count_runs = all."
        )
    counted_whole = [(use, use.all_runs) for use in results.timetables if use.all_runs]
    for carrier in dict.fromkeys(use.carrier for use, _ in counted_whole):
        own = [runs for use, runs in counted_whole if use.carrier == carrier]
        yield (
            f"With count_runs = all, {carrier} has {counted(sum(r.runs for r in own), 'run')} of "
            f"{counted(len(own), 'timetabled vehicle')} in the period, which cost "
            f"{words.money(sum(r.cost for r in own))}. "
            f"The plan's cost includes {words.money(sum(r.cost_in_plan for r in own))} of that."
        )
