"""Get a scenario's legs from the map that it names, and report the places that have no road."""

from groupage.scenario.legs import ListedLegs
from groupage.scenario.maps import road_table
from groupage.scenario.orders import OrderRows
from groupage.scenario.places import Places
from groupage.scenario.problems import Problems, Warn, quoted
from groupage.scenario.settings import RoadMap


def mapped_legs(
    map: RoadMap, places: Places, orders: OrderRows, problems: Problems, progress: Warn
) -> ListedLegs:
    legs = ListedLegs(shared=True)
    roads = None
    # A map may take minutes, which would be lost on files that have to be corrected anyway.
    if not problems.errors:
        with problems.reading(map.place):
            roads = road_table(places.locations.values(), map.source, progress)
    if roads is None:
        legs.unreadable()
        return legs
    faults = roads.errors() | {
        id: f"{quoted(id)} has no lat and lon, which a map needs; add them"
        for id, place in places.locations.items()
        if place.lat is None
    }
    for id, doubt in roads.warnings().items():
        problems.warning(places.rows[id].place() if id in places.rows else map.place, doubt)
    # A place that an order has brought along is that order's fault.
    brought = set()
    for order, row in orders:
        for column, end in (("from", order.origin), ("to", order.destination)):
            if end in faults and end not in places.rows:
                row.reject(column, faults[end])
                brought.add(end)
    for id, fault in faults.items():
        if id not in brought:
            problems.error(places.rows[id].place() if id in places.rows else map.place, fault)
    for leg in roads.legs:
        legs.add(leg)
    if problems.errors:
        legs.unreadable()
    return legs
