"""The path finder's answer to a query: routes, part sizes, or the reason that there are none."""

from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Final

from msgspec.structs import replace

from groupage.market.routes import reasons
from groupage.market.routes.network import Network
from groupage.market.routes.search import Search
from groupage.ontology.adverts import Route
from groupage.ontology.cargo import Load
from groupage.ontology.messages.routes import PartSize, RouteAnswer, RouteQuery, RoutesFound
from groupage.ontology.plan import Reason
from groupage.schedule.splitting import MOST_PARTS, part_of, parts_needed, usable_size
from groupage.schedule.stowage import accepts, largest_part, takes

MOST_SIZES: Final = 4


def find_routes(network: Network, queries: Iterable[RouteQuery]) -> RoutesFound:
    answers = tuple(answer(network, query) for query in queries)
    numbers = {
        number
        for one in answers
        for route in (*one.routes, *(size.route for size in one.sizes))
        for section in route.sections
        for leg in section.passages
        for number in leg
    }
    return RoutesFound(answers, {n: network.timings[n].passage for n in sorted(numbers)})


def answer(network: Network, query: RouteQuery) -> RouteAnswer:
    routes = Search(network, query, _taking(network, query.load)).routes()
    sizes: tuple[PartSize, ...] = ()
    if query.parts == "all" or (query.parts == "fewest" and not routes):
        wanted = MOST_SIZES if query.parts == "all" else 1
        sizes = tuple(islice(_part_sizes(network, query, routes), wanted))
    if routes or sizes or query.avoid:
        return RouteAnswer(routes, sizes)
    return RouteAnswer(reason=_diagnose(network, query))


def _taking(network: Network, load: Load) -> list[bool]:
    return [takes(hold, load) for hold in network.holds]


def _rooms(network: Network, load: Load) -> list[float]:
    """How much of the load each too small vehicle takes, largest first."""
    holds = (hold for hold in network.holds if accepts(hold, load.product))
    return sorted({largest_part(h, load) for h in holds if not takes(h, load)}, reverse=True)


def _allowed(query: RouteQuery, size: float) -> bool:
    return size > 0 and parts_needed(query.load.quantity, size) <= MOST_PARTS


def _part_sizes(
    network: Network, query: RouteQuery, whole_routes: tuple[Route, ...]
) -> Iterator[PartSize]:
    large = _taking(network, query.load)
    # A smaller vehicle may be the better one on any single task of the whole load's route.
    sections = whole_routes[0].sections if whole_routes else ()
    avoids = [query.avoid, *((*query.avoid, section.stops) for section in sections)]
    sizes = (usable_size(room, query.whole_units) for room in _rooms(network, query.load))
    for size in dict.fromkeys(size for size in sizes if _allowed(query, size)):
        part = part_of(query.load, size)
        for avoid in avoids:
            smaller = replace(query, load=part, avoid=avoid)
            search = Search(network, smaller, _taking(network, part), avoided=large)
            found = search.arrivals()
            if found and not all(large[edge.hold] for edge, _ in found[0].steps()):
                yield PartSize(size, search.route(found[0]))
                break


def _diagnose(network: Network, query: RouteQuery) -> Reason:
    def connects(usable: list[bool]) -> bool:
        return bool(Search(network, query, usable, timed=False).arrivals())

    load = query.load
    if not connects([True] * len(network.holds)):
        legs_connect = query.origin in network.bounds().time.distances_to(query.destination)
        return reasons.no_route(query, legs_connect)
    if not connects([accepts(hold, load.product) for hold in network.holds]):
        return reasons.no_vehicle_for_product(query)
    if not connects(_taking(network, load)):
        rooms = (room for room in _rooms(network, load) if room > 0)
        largest = next((r for r in rooms if connects(_taking(network, part_of(load, r)))), 0)
        if query.parts == "none" or not _allowed(query, usable_size(largest, query.whole_units)):
            return reasons.too_large(query, largest)
    return reasons.no_departure(query, network.settings.timezone)
