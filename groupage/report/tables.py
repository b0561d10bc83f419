"""The plan as tables, for the CSV files and the workbook."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from functools import lru_cache
from math import fsum
from typing import Final, NamedTuple, TypeAlias

from msgspec.structs import astuple

from groupage.market.kpis import VehicleKpis
from groupage.ontology.plan import Outcome, Totals, Trip
from groupage.ontology.units import MINUTE, NEVER
from groupage.report.duties import Activity
from groupage.report.results import Results, status, tidy

Cell: TypeAlias = str | float | datetime | None
Row: TypeAlias = Sequence[Cell]


class Table(NamedTuple):
    columns: Sequence[str]
    rows: Iterable[Row]


# An earlier plan's CSV files are recognised by these, the first release's columns.
TRIP_COLUMNS: Final = (
    *("id", "carrier", "vehicle", "from", "to", "depart", "arrive", "count"),
    *("quantity", "capacity", "km", "cost", "co2_kg", "orders"),
)
ORDER_COLUMNS: Final = (
    *("id", "shipper", "from", "to", "quantity", "due", "status", "picked_up", "delivered"),
    *("tardiness_min", "earliness_min", "cost", "co2_kg", "trips", "reason", "message", "fix"),
)
_LATER_TRIP_COLUMNS: Final = ("driving_min", "pause_min", "fixed_cost")
_LATER_ORDER_COLUMNS: Final = ("unloaded", "hand_overs", "pickup_by", "deliver_from", "deliver_by")
ACTIVITY_COLUMNS: Final = (
    *("carrier", "vehicle", "activity", "start", "end", "minutes", "place", "to", "trip"),
    *("order", "quantity", "other_carrier", "other_vehicle"),
)


def trips(results: Results) -> Table:
    return Table(
        TRIP_COLUMNS + _LATER_TRIP_COLUMNS, (_trip(trip, results) for trip in results.plan.trips)
    )


def orders(results: Results) -> Table:
    rows = ((*_order(one, results), *_day(one, results)) for one in results.plan.orders)
    return Table(ORDER_COLUMNS + _LATER_ORDER_COLUMNS, rows)


def activities(results: Results) -> Table:
    rows = (_activity(one, results) for duty in results.duties for one in duty.activities)
    return Table(ACTIVITY_COLUMNS, rows)


def vehicles(results: Results) -> Table:
    rows = ([_tidied(x, 4) for x in astuple(vehicle)] for vehicle in results.kpis.vehicles)
    return Table(VehicleKpis.__struct_fields__, rows)


def key_figures(results: Results, notices: Iterable[str]) -> Table:
    rows = [*_figures(results), *(("Note", notice) for notice in notices)]
    return Table(("figure", "this plan", "auction alone", "each order alone"), rows)


def _trip(trip: Trip, results: Results) -> Row:
    aboard, paused = results.aboard[trip.id], sum(pause.seconds for pause in trip.pauses)
    return (
        *(trip.id, trip.carrier, trip.vehicle, trip.origin, trip.destination),
        *(results.local(trip.depart), results.local(trip.arrive), trip.count),
        *(tidy(fsum(aboard.values())), tidy(trip.capacity), tidy(trip.km)),
        *(tidy(trip.cost, 2), _tidied(trip.co2_kg, 3), ";".join(aboard)),
        *(_minutes(trip.arrive - trip.depart - paused), _minutes(paused), tidy(trip.fixed_cost, 2)),
    )


def _activity(activity: Activity, results: Results) -> Row:
    (kind, start, end, place, trip, ride), other = activity, activity.other_trip
    return (
        trip.carrier,
        trip.vehicle,
        kind,
        results.local(start),
        results.local(end),
        _minutes(end - start),
        trip.origin if place is None else place,
        trip.destination if place is None else None,
        trip.id,
        ride.order.id if ride else None,
        tidy(ride.quantity) if ride else None,
        other.carrier if other else None,
        other.vehicle if other else None,
    )


@lru_cache(maxsize=4096)
def _minutes(seconds: int) -> float:
    return tidy(seconds / MINUTE, 2)


def _order(outcome: Outcome, results: Results) -> Row:
    order = results.orders[outcome.id]
    asked = (
        *(order.id, order.shipper, order.origin, order.destination),
        *(tidy(order.quantity), results.local(order.due), status(outcome)),
    )
    if outcome.delivered is None:
        reason = astuple(outcome.reason) if outcome.reason else (None,) * 3
        return (*asked, *(None,) * 7, *reason)
    firsts = (ride.loading.start for ride in results.rides[order.id])
    late = results.minutes_late(outcome) or 0
    share = results.shares[order.id]
    return (
        *asked,
        *(results.local(min(firsts, default=outcome.delivered)), results.local(outcome.delivered)),
        *(tidy(max(0, late), 2), tidy(max(0, -late), 2)),
        *(tidy(share.cost), _tidied(share.co2_kg, 3), _itinerary(outcome), None, None, None),
    )


def _day(outcome: Outcome, results: Results) -> Row:
    order, rides = results.orders[outcome.id], results.rides[outcome.id]
    limits = order.pickup_by, order.deliver_from, order.deliver_by
    return (
        results.local(max(ride.unloading.end for ride in rides)) if rides else None,
        sum(ride.after is not None for ride in rides) if rides else None,
        *(results.local(limit) if 0 < limit < NEVER else None for limit in limits),
    )


def _itinerary(outcome: Outcome) -> str:
    if len(outcome.parts) == 1:
        return ">".join(outcome.parts[0].trips)
    return "; ".join(f"{tidy(part.quantity)} on {'>'.join(part.trips)}" for part in outcome.parts)


def _figures(results: Results) -> Iterator[Row]:
    kpis, plan, settings = results.kpis, results.plan, results.settings
    yield "Scenario", settings.name
    yield "Time zone", settings.timezone
    yield "Currency", settings.currency
    labels = ("Cost", "Distance, km", "Empty distance, km", "CO2e, kg")
    plans = (kpis.totals, plan.auction_alone, plan.shipped_alone)
    for label, name in zip(labels, Totals.__struct_fields__, strict=True):
        yield label, *(_tidied(getattr(totals, name, None), 2) for totals in plans)
    yield "Last delivery", None if kpis.cmax is None else results.local(kpis.cmax)
    for label, figure in {
        "Orders": len(results.orders),
        "Unserved orders": kpis.unserved_orders,
        "Late orders": kpis.late_orders,
        "Orders on time, %": 100 * kpis.on_time_ratio,
        "Largest tardiness, min": kpis.tmax_min,
        "Mean tardiness of late orders, min": kpis.avg_tardiness_min,
        "Largest earliness, min": kpis.emax_min,
        "Mean earliness of early orders, min": kpis.avg_earliness_min,
        "Tasks": kpis.tasks,
        "Consolidated tasks": kpis.consolidated_tasks,
        "Trips": kpis.trips,
        "Loaded trips": kpis.loaded_trips,
        "Hand-overs": kpis.hand_overs,
        "Distance with no CO2e reported, km": kpis.km_without_co2,
    }.items():
        yield label, tidy(figure, 2)


def _tidied(cell: Cell, decimals: int) -> Cell:
    return tidy(cell, decimals) if isinstance(cell, float) else cell
