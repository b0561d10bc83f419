"""Checks across the tables: what the orders ask for, against what the carriers state."""

from collections.abc import Sequence

from groupage.ontology.scenario import Carrier, Location
from groupage.scenario.legs import EstimatedLegs
from groupage.scenario.orders import OrderRows
from groupage.scenario.problems import Place, Problems, quoted


def check_coordinates(
    read: OrderRows,
    carriers: Sequence[Carrier],
    locations: Sequence[Location],
    estimated: EstimatedLegs,
    place: Place,
    problems: Problems,
) -> None:
    """For a scenario in which some carrier goes by coordinates. `place` is the locations' table."""
    listed = {end for c in carriers for leg in c.legs for end in (leg.origin, leg.destination)}
    for order, row in read:
        for column, end in (("from", order.origin), ("to", order.destination)):
            if end not in listed and order.origin != order.destination:
                estimated.require_place(end, row, column)
    if missing := [one.id for one in locations if one.id not in estimated.placed]:
        others = f" and {len(missing) - 1:,} more" if missing[1:] else ""
        problems.warning(
            place,
            f"a carrier with no table of legs cannot drive to {quoted(missing[0])}{others}; "
            f"give each place {estimated.coordinates}",
        )
    if any(one.x is not None and one.lat is not None for one in locations):
        problems.warning(place, "distances go by x and y, not by lat and lon; delete one pair")
