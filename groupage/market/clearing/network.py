"""The places that the lanes join, and the least times and prices between them, as arrays."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from groupage.market.clearing.arrays import BOUND, PLACE
from groupage.market.clearing.tables import table
from groupage.ontology.units import NEVER, Moment
from groupage.schedule.activities import Almanac
from groupage.schedule.forward_pass import Rows
from groupage.schedule.handling import Site
from groupage.schedule.temporal_network import NONE
from groupage.travel.paths import ShortestPaths


def place_records(
    sites: Sequence[Site], lanes: Rows, timezone: str, period: tuple[Moment, Moment]
) -> tuple[Rows, Rows]:
    """The places, and the periods of their hours. The lanes are chained by their destinations."""
    since, until = period
    almanac = Almanac(timezone, since, max(site.next_open(until) for site in sites))
    rows = [
        {
            "hours": almanac.number(site.hours),
            "stop_time": site.location.stop_time,
            "unit_time": site.location.unit_time,
            "transfer": site.location.transfer,
            "transfer_time": site.location.transfer_time,
            "transfer_cost": site.location.transfer_cost,
            "first_entering": NONE,
            "only_onward": NONE,
        }
        for site in sites
    ]
    places = table(PLACE, rows)
    cuts = np.searchsorted(lanes["origin"], np.arange(len(places) + 1))
    places["first_lane"], places["end_lane"] = cuts[:-1], cuts[1:]
    destinations, entering = lanes["destination"].tolist(), places["first_entering"]
    for number, to in enumerate(destinations):
        lanes["next_entering"][number], entering[to] = entering[to], number
    for number in range(len(places)):
        if len(onward := set(destinations[cuts[number] : cuts[number + 1]])) == 1:
            places["only_onward"][number] = onward.pop()
    return places, almanac.periods


def bound_records(size: int, lanes: Rows, shipments: Rows) -> Rows:
    """A row for each place at which a shipment starts or ends. The shipments are told theirs."""
    ends = np.concatenate([shipments["origin"], shipments["destination"]])
    places, rows = np.unique(ends, return_inverse=True)
    shipments["from_row"], shipments["to_row"] = rows.reshape(2, -1)
    tails, heads, targets = lanes["origin"], lanes["destination"], places.tolist()

    def least(tails: NDArray[np.int64], heads: NDArray[np.int64], measure: str) -> Rows:
        order = np.lexsort((lanes[measure], heads, tails))
        _, first = np.unique((tails * size + heads)[order], return_index=True)
        best = order[first]
        paths = ShortestPaths(size, tails[best], heads[best], lanes[measure][best].astype(float))
        return paths.distances_to_each(targets)

    bounds = np.zeros((len(places), size), BOUND)
    bounds["price_to"] = least(tails, heads, "unit_price")
    bounds["time_to"] = least(tails, heads, "duration").clip(max=NEVER)
    bounds["time_from"] = least(heads, tails, "duration").clip(max=NEVER)
    at_origin = bounds["price_to"][shipments["to_row"], shipments["origin"]]
    shipments["least"] = at_origin * shipments["quantity"]
    return bounds
