"""The agent that holds the advertised network and finds routes through it."""

from collections.abc import Iterable

from groupage.agents.base import Account, GroupageAgent
from groupage.behaviours.link import Handlers
from groupage.market.routes.finder import find_routes
from groupage.market.routes.network import Network
from groupage.ontology.acl import Done
from groupage.ontology.messages.routes import FindRoutes, LearnNetwork, RoutesFound
from groupage.ontology.scenario import Location, Settings
from groupage.travel.table import Travel


class PathFinderAgent(GroupageAgent):
    def __init__(
        self,
        account: Account,
        settings: Settings,
        locations: Iterable[Location],
        travel: Travel | None = None,
    ) -> None:
        super().__init__(account)
        self._travel = travel
        self._network = Network(settings, locations, (), travel)

    def handlers(self) -> Handlers:
        return {LearnNetwork: self._learn, FindRoutes: self._find}

    def _learn(self, _sender: str, news: LearnNetwork) -> Done:
        known = self._network
        self._network = Network(known.settings, known.locations.values(), news.lines, self._travel)
        return Done()

    def _find(self, _sender: str, request: FindRoutes) -> RoutesFound:
        return find_routes(self._network, request.queries)
