"""What each carrier's vehicles do: every trip, and under it what is loaded and unloaded."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from math import fsum
from typing import Final, NamedTuple

from groupage.market.manifests import trips_by_vehicle
from groupage.ontology.plan import Trip
from groupage.ontology.units import Moment
from groupage.report.duties import pause_kind
from groupage.report.results import Results, tidy
from groupage.report.tables import Row, Table
from groupage.report.wording import counted

# An earlier export is recognised by these, the first release's columns.
COLUMNS: Final = (
    *("vehicle", "trip", "depart", "from", "arrive", "to", "count"),
    *("order", "quantity", "weight_kg", "product", "at departure", "at arrival"),
)
ALL_COLUMNS: Final = (*COLUMNS, "loading", "unloading", "pauses")

MOST_STAYING: Final = 10
"""More loads than this that only stay aboard share a row, or a long tour would fill pages."""
_STAYS: Final = "already aboard", "keep aboard"


class _Load(NamedTuple):
    """An order on one trip, and what happens to it at either end."""

    order: str
    at_departure: str
    at_arrival: str
    loading: Moment | None
    unloading: Moment | None


def run_sheets(
    results: Results, ends: tuple[str, str] = ("collect", "deliver")
) -> dict[str, Table]:
    """By carrier. A sheet holds no cost and nothing of another carrier, so it can be sent out.

    `ends` are the words for the first loading of a journey and for its last unloading.
    """
    loads = _loads(results, *ends)
    trips: defaultdict[str, list[Trip]] = defaultdict(list)
    for (carrier, _), driven in trips_by_vehicle(results.plan).items():
        trips[carrier] += driven
    return {id: Table(ALL_COLUMNS, _rows(own, loads, results)) for id, own in trips.items()}


def _loads(results: Results, collect: str, deliver: str) -> Mapping[str, Mapping[_Load, float]]:
    """By trip. Parts of an order that are handled alike are one load."""
    loads: defaultdict[str, dict[_Load, float]] = defaultdict(dict)
    for ride in (ride for rides in results.rides.values() for ride in rides):
        for trip in ride.trips:
            boards, leaves = trip is ride.trips[0], trip is ride.trips[-1]
            load = _Load(
                ride.order.id,
                ("take over" if ride.before else collect) if boards else "already aboard",
                ("hand over" if ride.after else deliver) if leaves else "keep aboard",
                ride.loading.start if boards else None,
                ride.unloading.start if leaves else None,
            )
            loads[trip.id][load] = loads[trip.id].get(load, 0) + ride.quantity
    return loads


def _rows(
    trips: Iterable[Trip], loads: Mapping[str, Mapping[_Load, float]], results: Results
) -> Iterator[Row]:
    words = results.words
    for trip in trips:
        aboard = dict(loads.get(trip.id, {}))
        pauses = (f"{pause_kind(p.seconds)} {words.span(p.start, p.end)}" for p in trip.pauses)
        yield (
            *(trip.vehicle, trip.id, results.local(trip.depart), words.place(trip.origin)),
            *(results.local(trip.arrive), words.place(trip.destination), trip.count),
            *(None if aboard else "(empty)", tidy(fsum(aboard.values()))),
            *((None,) * 6),
            "; ".join(pauses),
        )
        staying = [load for load in aboard if (load.at_departure, load.at_arrival) == _STAYS]
        if len(staying) > MOST_STAYING:
            names = f"({counted(len({load.order for load in staying}), 'order')})"
            yield (*(None,) * 7, names, tidy(fsum(map(aboard.pop, staying))), None, None, *_STAYS)
        for (name, start, end, *moments), quantity in aboard.items():
            order = results.orders[name]
            weight = tidy(order.weight_kg * quantity / order.quantity, 1) or None
            times = (None if moment is None else results.local(moment) for moment in moments)
            yield (*(None,) * 7, name, tidy(quantity), weight, order.product, start, end, *times)
