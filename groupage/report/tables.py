"""The plan as tables, for the CSV files and the workbook."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from math import fsum
from typing import Final, NamedTuple, TypeAlias

from msgspec.structs import astuple

from groupage.market.kpis import VehicleKpis
from groupage.ontology.plan import Outcome, Totals, Trip
from groupage.report.results import Results, status, tidy

Cell: TypeAlias = str | float | datetime | None
Row: TypeAlias = Sequence[Cell]


class Table(NamedTuple):
    columns: Sequence[str]
    rows: Iterable[Row]


# An earlier plan's CSV files are recognised by these, so a new column goes after them.
TRIP_COLUMNS: Final = (
    *("id", "carrier", "vehicle", "from", "to", "depart", "arrive", "count"),
    *("quantity", "capacity", "km", "cost", "co2_kg", "orders"),
)
ORDER_COLUMNS: Final = (
    *("id", "shipper", "from", "to", "quantity", "due", "status", "picked_up", "delivered"),
    *("tardiness_min", "earliness_min", "cost", "co2_kg", "trips", "reason", "message", "fix"),
)


def trips(results: Results) -> Table:
    return Table(TRIP_COLUMNS, (_trip(trip, results) for trip in results.plan.trips))


def orders(results: Results) -> Table:
    departures = {trip.id: trip.depart for trip in results.plan.trips}
    rows = (_order(outcome, results, departures) for outcome in results.plan.orders)
    return Table(ORDER_COLUMNS, rows)


def vehicles(results: Results) -> Table:
    rows = ([_tidied(x, 4) for x in astuple(vehicle)] for vehicle in results.kpis.vehicles)
    return Table(VehicleKpis.__struct_fields__, rows)


def key_figures(results: Results) -> Table:
    return Table(("figure", "this plan", "auction alone", "each order alone"), _figures(results))


def _trip(trip: Trip, results: Results) -> Row:
    aboard = results.aboard[trip.id]
    return (
        *(trip.id, trip.carrier, trip.vehicle, trip.origin, trip.destination),
        *(results.local(trip.depart), results.local(trip.arrive), trip.count),
        *(tidy(fsum(aboard.values())), tidy(trip.capacity), tidy(trip.km)),
        *(tidy(trip.cost, 2), _tidied(trip.co2_kg, 3), ";".join(aboard)),
    )


def _order(outcome: Outcome, results: Results, departures: dict[str, int]) -> Row:
    order = results.orders[outcome.id]
    asked = (
        *(order.id, order.shipper, order.origin, order.destination),
        *(tidy(order.quantity), results.local(order.due), status(outcome)),
    )
    if outcome.delivered is None:
        reason = astuple(outcome.reason) if outcome.reason else (None,) * 3
        return (*asked, *(None,) * 7, *reason)
    firsts = (departures[part.trips[0]] for part in outcome.parts if part.trips)
    late = results.minutes_late(outcome) or 0
    share = results.shares[order.id]
    return (
        *asked,
        *(results.local(min(firsts, default=outcome.delivered)), results.local(outcome.delivered)),
        *(tidy(max(0, late), 2), tidy(max(0, -late), 2)),
        *(tidy(share.cost), _tidied(share.co2_kg, 3), _itinerary(outcome), None, None, None),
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
