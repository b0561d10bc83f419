"""What the page's scripts are given. It is private to the page, and free to change with it."""

import gzip
from collections.abc import Sequence
from typing import Final

import msgspec
from msgspec.structs import replace

from groupage.market.manifests import continuations
from groupage.ontology.plan import Plan
from groupage.ontology.record import Record
from groupage.ontology.scenario import Hours, Location, Order, Settings
from groupage.ontology.units import DAY, Span
from groupage.report.bound import bound_sentences
from groupage.report.explain.auction import why_it_won
from groupage.report.explain.exchange import HOW_IT_DECIDES, tell_start, tell_trades
from groupage.report.explain.narrator import Narrator
from groupage.report.explain.renegotiation import gist
from groupage.report.notices import notices
from groupage.report.page.outlines import outlines_around
from groupage.report.results import Results
from groupage.report.settlement import headline
from groupage.schedule.calendar import calendar_of

BATCH: Final = 100
"""Negotiations are most of the bytes, so the page unpacks only the selected order's batch."""


def pack_contents(
    settings: Settings,
    locations: Sequence[Location],
    orders: Sequence[Order],
    plan: Plan,
    record: Record,
    results: Results | None = None,
) -> bytes:
    """JSON in which all of the users' text is gzipped and in base64, and so cannot be markup."""
    narrator = Narrator(settings, locations, plan, record)
    results = results or decided_results(settings, locations, orders, plan)
    overview = {
        "settings": settings,
        "locations": locations,
        "orders": orders,
        "plan": plan,
        "continuations": continuations(plan),
        "kpis": results.kpis,
        "together": headline(plan.settlement, results.words),
        "shares": results.shares,
        "diagnoses": [narrator.diagnosis(order) for order in orders],
        "cycles": record.cycles,
        "rounds": record.rounds,
        "bound": " ".join(bound_sentences(record.bound, results.words)),
        "outlines": outlines_around(locations),
        "exchange": HOW_IT_DECIDES,
        "notices": notices(results),
        "activities": _activities(results),
        "hours": _hours(results),
    }
    batches = [
        _pack([_negotiation(order, narrator) for order in orders[first : first + BATCH]])
        for first in range(0, len(orders), BATCH)
    ]
    return msgspec.json.encode({"overview": _pack(overview), "batch": BATCH, "batches": batches})


def decided_results(
    settings: Settings, locations: Sequence[Location], orders: Sequence[Order], plan: Plan
) -> Results:
    """An order that waits for the next wave is not unserved, so the figures leave it out."""
    decided = {outcome.id for outcome in plan.orders}
    return Results(settings, locations, (order for order in orders if order.id in decided), plan)


def _activities(results: Results) -> dict[str, list[tuple[object, ...]]]:
    """By trip, all but the driving."""
    by_trip: dict[str, list[tuple[object, ...]]] = {}
    for duty in results.duties:
        for kind, start, end, place, trip, ride in duty.activities:
            if kind != "drive":
                load = (ride.order.id, ride.quantity) if ride else ()
                by_trip.setdefault(trip.id, []).append((kind, start, end, place, *load))
    return by_trip


def _hours(results: Results) -> dict[str, object]:
    """Opening hours and shifts as dated periods. Many places and vehicles share one calendar."""
    trips = results.plan.trips
    if not trips:
        return {"calendars": [], "places": [], "vehicles": []}
    since = min([trips[0].depart, *(order.ready for order in results.orders.values())])
    since = max(since, results.settings.start) - 7 * DAY
    until = max(trip.arrive for trip in trips) + 7 * DAY
    numbers: dict[Hours, int] = {}
    places = [
        (place.id, numbers.setdefault(place.open, len(numbers)))
        for place in results.locations.values()
        if place.open
    ]
    vehicles = [
        (duty.trips[0].carrier, vehicle.id, numbers.setdefault(vehicle.shift, len(numbers)))
        for duty in results.duties
        if (vehicle := duty.vehicle) and vehicle.crewed and vehicle.shift
    ]
    calendars: list[list[Span]] = [
        calendar.periods(since, until) if (calendar := calendar_of(hours, results.settings)) else []
        for hours in numbers
    ]
    return {"calendars": calendars, "places": places, "vehicles": vehicles}


def _negotiation(order: Order, narrator: Narrator) -> dict[str, object]:
    story, words = narrator.story(order), narrator.words
    return {
        "story": replace(story, trades=[]),
        "start": tell_start(order, story),
        "trades": list(tell_trades(story, words)),
        "verdicts": [why_it_won(order, step, words) for step in story.steps],
        "released": narrator.released(order),
        "gists": [gist(change, words) for change in story.changes],
    }


def _pack(value: object) -> bytes:
    return gzip.compress(msgspec.json.encode(value), compresslevel=3, mtime=0)
