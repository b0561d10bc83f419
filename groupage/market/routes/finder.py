"""The path finder's answer to a query: routes, part sizes, or the reason that there are none."""

from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Final

from msgspec.structs import replace

from groupage.market.routes.diagnosis import diagnose
from groupage.market.routes.network import Edge, Network
from groupage.market.routes.parts import for_part, is_allowed, rooms, taking
from groupage.market.routes.search import Label, RouteSearch
from groupage.ontology.adverts import Route, Section
from groupage.ontology.messages.routes import PartSize, RouteAnswer, RouteQuery, RoutesFound
from groupage.schedule.splitting import usable_size

CANDIDATES: Final = 3
MOST_SIZES: Final = 4


def find_routes(network: Network, queries: Iterable[RouteQuery]) -> RoutesFound:
    answers = tuple(answer(network, query) for query in queries)
    sections = [
        section
        for one in answers
        for route in (*one.routes, *(size.route for size in one.sizes))
        for section in route.sections
    ]
    numbers = {number for section in sections for leg in section.passages for number in leg}
    places = network.sites.keys() & {stop for section in sections for stop in section.stops}
    return RoutesFound(
        answers,
        {number: network.times[number].passage for number in sorted(numbers)},
        tuple(network.locations[place] for place in sorted(places)),
        network.settings.holidays if places else (),
    )


def answer(network: Network, query: RouteQuery) -> RouteAnswer:
    routes = _best_routes(RouteSearch(network, query, taking(network, query.load)))
    sizes: tuple[PartSize, ...] = ()
    if query.parts == "all" or (query.parts == "fewest" and not routes):
        wanted = MOST_SIZES if query.parts == "all" else 1
        sizes = tuple(islice(_part_sizes(network, query, routes), wanted))
    if routes or sizes or query.avoid:
        return RouteAnswer(routes, sizes)
    return RouteAnswer(reason=diagnose(network, query))


def _best_routes(search: RouteSearch) -> tuple[Route, ...]:
    routes: dict[tuple[str, ...], Route] = {}
    for label in search.arrivals():
        edges = label.edges()
        stops = tuple(edge.destination for edge in edges)
        # Vehicles that roam have endless detours, and none brings a busy one any sooner.
        if routes and any(edge.roams for edge in edges[:-1] or edges):
            continue
        if stops not in routes:
            routes[stops] = _route(search, label)
        if len(routes) == CANDIDATES:
            break
    return tuple(routes.values())


def _route(search: RouteSearch, label: Label) -> Route:
    network, quantity = search.network, search.query.load.quantity
    groups: list[tuple[bool, list[Edge]]] = []
    rough = False
    for step in label.steps():
        edge = step.edge
        assert edge
        rough |= edge.roams and network.lines[edge.line][0].mode == "free"
        if len(step.stops) == 2:
            groups.append((step.aboard, []))
        groups[-1][1].append(edge)
    sections: list[Section] = []
    alone = 0.0
    for aboard, edges in groups:
        place = network.locations[edges[0].origin]
        hand_over_cost = place.transfer_cost * quantity if sections else 0
        price = 0 if aboard else hand_over_cost
        alone += price
        for edge in edges:
            price += search.price(edge)
            alone += edge.trip_price * search.trucks[edge.hold] + edge.unit_price * quantity
        rivals = [search.rivals(edge.origin, edge.destination) for edge in edges]
        sections.append(
            Section(
                (place.id, *(edge.destination for edge in edges)),
                tuple([tuple(sorted({rival.passage for rival in leg})) for leg in rivals]),
                price,
                place.transfer_time if sections else 0,
                _driving_on(network, sections[-1].stops[-2], edges[0]) if aboard else (),
                hand_over_cost if aboard else 0,
            )
        )
    delivery = search.dwell.delivered(label.place, label.time)
    return Route(tuple(sections), delivery, label.price, alone, rough)


def _driving_on(network: Network, previous: str, edge: Edge) -> tuple[tuple[str, str], ...]:
    """The teams that come from the previous stop and drive straight on along that leg."""
    coverage, leg = network.coverage, (edge.origin, edge.destination)
    teams = {
        (line.carrier, line.team)
        for number in {*coverage.serving(previous, edge.origin)} & {*coverage.serving(*leg)}
        if (onward := coverage.service(number, *leg))
        and (onward.after is None or previous in onward.after)
        for line in network.lines[number]
    }
    return tuple(sorted(teams))


def _part_sizes(
    network: Network, query: RouteQuery, whole_routes: tuple[Route, ...]
) -> Iterator[PartSize]:
    large = taking(network, query.load)
    # A smaller vehicle may be the better one on any single task of the whole load's route.
    sections = whole_routes[0].sections if whole_routes else ()
    avoids = [query.avoid, *((*query.avoid, section.stops) for section in sections)]
    sizes = (usable_size(room, query.whole_units) for room in rooms(network, query.load))
    for size in dict.fromkeys(size for size in sizes if is_allowed(query, size)):
        part = for_part(query, size)
        for avoid in avoids:
            smaller = replace(part, avoid=avoid)
            search = RouteSearch(network, smaller, taking(network, part.load), avoided=large)
            found = search.arrivals()
            if found and not all(large[edge.hold] for edge in found[0].edges()):
                yield PartSize(size, _route(search, found[0]))
                break
