"""The path finder of a deployment, which other people's agents may ask."""

from collections.abc import Container

from groupage.agents.base import Account
from groupage.agents.path_finder import PathFinderAgent
from groupage.behaviours.link import Handlers
from groupage.deployment.party import only
from groupage.deployment.platform.instructions import fault_in_terms
from groupage.deployment.platform.venue import Venue
from groupage.market.routes.network import Network
from groupage.ontology.acl import Content, Done, Refusal
from groupage.ontology.messages.routes import FindRoutes, LearnNetwork, RouteQuery
from groupage.ontology.units import Moment
from groupage.scenario import limits


class GuardedPathFinder(PathFinderAgent):
    def __init__(self, account: Account, venue: Venue) -> None:
        super().__init__(account, venue.settings, venue.locations.values(), venue.travel)
        self._venue = venue

    def handlers(self) -> Handlers:
        venue = self._venue
        platform = venue.config.accounts.agent

        def find(sender: str, request: FindRoutes) -> Content:
            # The platform asks for the shippers that are away.
            if sender != platform and sender not in venue.roster.shippers:
                raise Refusal("only a listed shipper may ask that")
            horizon = venue.books.head.horizon
            if not all(_is_possible(query, venue.locations, horizon) for query in request.queries):
                raise Refusal("a query has an unknown place, or an impossible amount or time")
            return self._find(sender, request)

        def learn(_sender: str, news: LearnNetwork) -> Done:
            places = venue.locations.values()
            self._network = Network(venue.settings, places, news.lines, venue.travel)
            return Done()

        return {**only({platform}, "the platform", {LearnNetwork: learn}), FindRoutes: find}


def _is_possible(query: RouteQuery, places: Container[str], horizon: Moment) -> bool:
    load = query.load
    return (
        query.origin in places
        and query.destination in places
        and query.origin != query.destination
        and 0 < load.quantity <= limits.LARGEST_AMOUNT
        and min(load.weight_kg, load.volume_m3) >= 0
        and all(abs(moment - horizon) <= 2 * limits.HORIZON for moment in (query.ready, query.due))
        and not fault_in_terms(query.terms, query.max_hand_overs, horizon, 2 * limits.HORIZON)
    )
