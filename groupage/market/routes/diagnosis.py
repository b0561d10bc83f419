"""Why a query has no route: its demands are added one by one, until one leaves none."""

from msgspec.structs import replace

from groupage.market.routes import reasons
from groupage.market.routes.network import Edge, Network
from groupage.market.routes.parts import for_part, is_allowed, rooms, taking
from groupage.market.routes.search import RouteSearch
from groupage.ontology.cargo import NO_TERMS
from groupage.ontology.messages.routes import RouteQuery
from groupage.ontology.plan import Reason
from groupage.schedule.forecast import Dwell, without_deadlines
from groupage.schedule.splitting import usable_size
from groupage.schedule.stowage import accepts


def diagnose(network: Network, query: RouteQuery) -> Reason:
    def connects(query: RouteQuery, usable: list[bool]) -> bool:
        return bool(RouteSearch(network, query, usable, timed=False, strict=False).arrivals())

    load, any_hold = query.load, [True] * len(network.holds)
    unlimited = replace(query, max_hand_overs=None)
    if not connects(replace(unlimited, terms=NO_TERMS), any_hold):
        listed = network.bounds(query.destination, frozenset(network.coverage.roaming))
        if query.origin not in listed.time:
            return reasons.no_route(query, legs_connect=False)
        return _closed_end(network, query) or reasons.no_route(query, legs_connect=True)
    if query.terms.vehicle and not connects(unlimited, any_hold):
        return reasons.not_on_its_vehicle(query)
    if query.max_hand_overs is not None and not connects(query, any_hold):
        return reasons.too_many_hand_overs(query)
    if not connects(query, [accepts(hold, load.product) for hold in network.holds]):
        return reasons.no_vehicle_for_product(query)
    if connects(query, taking(network, load)):
        return _untimely(network, query)
    parts = (for_part(query, room) for room in rooms(network, load) if room > 0)
    part = next((one for one in parts if connects(one, taking(network, one.load))), None)
    largest = part.load.quantity if part else 0
    size = usable_size(largest, query.whole_units)
    if query.parts == "none" or not is_allowed(query, size):
        return reasons.too_large(query, largest)
    return _untimely(network, for_part(query, size))


def _closed_end(network: Network, query: RouteQuery) -> Reason | None:
    """Where timetables call at an end of the journey, but never let a load on or off there."""
    if network.coverage.roaming:
        return None
    if not any(edge.pickup for edge in network.leaving.get(query.origin, ())):
        return reasons.no_handling(query.origin, "pickup")
    arriving = (edges for (_, end), edges in network.along.items() if end == query.destination)
    if not any(edge.drop_off for edges in arriving for edge in edges):
        return reasons.no_handling(query.destination, "drop_off")
    return None


def _untimely(network: Network, query: RouteQuery) -> Reason:
    """For a load that vehicles of the right kind connect to its destination."""
    usable, ends = taking(network, query.load), (query.origin, query.destination)
    soonest = replace(query, terms=without_deadlines(query.terms), objective="early")
    if found := RouteSearch(network, soonest, usable).arrivals():
        dwell = Dwell(network.sites, query.load.quantity, query.terms)
        miss = dwell.missed_pickup(query.origin, query.ready) or dwell.missed_delivery(
            query.destination, found[0].time
        )
        if miss:
            return reasons.no_time(*ends, miss)
    for search in (RouteSearch(network, one, usable, strict=False) for one in (query, soonest)):
        edges = [edge for label in search.arrivals()[:1] for edge in label.edges()]
        if excess := max((_least_excess(search, edge) for edge in edges), default=0):
            return reasons.out_of_range(*ends, excess)
        for edge in edges:
            if edge.line in network.first_release and not search.is_plain(edge):
                return reasons.older_carrier(*ends, network.lines[edge.line][0].carrier)
    return reasons.no_departure(query, network.settings.timezone)


def _least_excess(search: RouteSearch, edge: Edge) -> float:
    return min(rival.beyond_range for rival in search.rivals(edge.origin, edge.destination))
