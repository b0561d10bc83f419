"""What each carrier's vehicles do: every trip, and under it what is loaded and unloaded."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from math import fsum
from typing import Final, TypeAlias

from groupage.market.manifests import continuations, trips_by_vehicle
from groupage.ontology.plan import Trip
from groupage.report.results import Results, tidy
from groupage.report.tables import Row, Table

COLUMNS: Final = (
    *("vehicle", "trip", "depart", "from", "arrive", "to", "count"),
    *("order", "quantity", "weight_kg", "product", "at departure", "at arrival"),
)

_Handling: TypeAlias = tuple[str, str, str]
"""An order, and what happens to it at either end of a trip."""


def run_sheets(results: Results) -> dict[str, Table]:
    """By carrier. A sheet holds no cost and nothing of another carrier, so it can be sent out."""
    loads = _loads(results)
    trips: defaultdict[str, list[Trip]] = defaultdict(list)
    for (carrier, _), driven in trips_by_vehicle(results.plan).items():
        trips[carrier] += driven
    return {carrier: Table(COLUMNS, _rows(own, loads, results)) for carrier, own in trips.items()}


def _loads(results: Results) -> Mapping[str, Mapping[_Handling, float]]:
    """By trip. Parts of an order that are handled alike are one load."""
    stays_for = continuations(results.plan)
    loads: defaultdict[str, dict[_Handling, float]] = defaultdict(dict)
    for outcome in results.plan.orders:
        for part in outcome.parts:
            start = "collect"
            for trip, following in zip(part.trips, (*part.trips[1:], None), strict=False):
                stays = following is not None and stays_for.get(trip) == following
                end = "keep aboard" if stays else "deliver" if following is None else "hand over"
                handling = outcome.id, start, end
                loads[trip][handling] = loads[trip].get(handling, 0) + part.quantity
                start = "already aboard" if stays else "take over"
    return loads


def _rows(
    trips: Iterable[Trip], loads: Mapping[str, Mapping[_Handling, float]], results: Results
) -> Iterator[Row]:
    def place(location: str) -> str:
        return results.locations[location].name or location

    for trip in trips:
        aboard = loads.get(trip.id, {})
        yield (
            *(trip.vehicle, trip.id, results.local(trip.depart), place(trip.origin)),
            *(results.local(trip.arrive), place(trip.destination), trip.count),
            *(None if aboard else "(empty)", tidy(fsum(aboard.values()))),
        )
        for (name, start, end), quantity in aboard.items():
            order = results.orders[name]
            weight = tidy(order.weight_kg * quantity / order.quantity, 1) or None
            yield (*(None,) * 7, name, tidy(quantity), weight, order.product, start, end)
