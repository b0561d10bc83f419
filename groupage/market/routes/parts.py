"""Which of a network's holds take a load, and what parts of it the others would take."""

from msgspec.structs import replace

from groupage.market.routes.network import Network
from groupage.ontology.cargo import Load
from groupage.ontology.messages.routes import RouteQuery
from groupage.schedule.splitting import MOST_PARTS, part_of, parts_needed
from groupage.schedule.stowage import accepts, largest_part, takes


def taking(network: Network, load: Load) -> list[bool]:
    """For each hold, whether it takes the load whole."""
    return [takes(hold, load) for hold in network.holds]


def rooms(network: Network, load: Load) -> list[float]:
    """How much of the load each too small vehicle takes, largest first."""
    holds = (hold for hold in network.holds if accepts(hold, load.product))
    return sorted({largest_part(h, load) for h in holds if not takes(h, load)}, reverse=True)


def is_allowed(query: RouteQuery, size: float) -> bool:
    return size > 0 and parts_needed(query.load.quantity, size) <= MOST_PARTS


def for_part(query: RouteQuery, quantity: float) -> RouteQuery:
    """The same query for a part of the load, with its share of the handling times."""
    terms, share = query.terms, quantity / query.load.quantity
    load, unload = (t and round(t * share) for t in (terms.load_time, terms.unload_time))
    terms = replace(terms, load_time=load, unload_time=unload)
    return replace(query, load=part_of(query.load, quantity), terms=terms)
