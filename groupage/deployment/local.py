"""A whole deployment in one process, with the real agents, messages and stores.

It reads no config file and no clock of its own. Whoever makes one passes in the time and the
stores, starts the parties, and decides whether they work by themselves or step by step.
"""

import asyncio
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Final, NamedTuple, TypeVar

from groupage.deployment import config as configs
from groupage.deployment.carrier.agent import CarrierAgent
from groupage.deployment.carrier.books import CarrierBooks
from groupage.deployment.platform.agent import PlatformAgent
from groupage.deployment.platform.books import PlatformBooks
from groupage.deployment.platform.clock import Clock
from groupage.deployment.platform.path_finder import GuardedPathFinder
from groupage.deployment.platform.roster import Roster
from groupage.deployment.platform.venue import Budgets, Venue
from groupage.deployment.shipper.agent import ShipperAgent
from groupage.deployment.shipper.books import ShipperBooks
from groupage.ontology.scenario import Carrier, Scenario
from groupage.ontology.strategies import Strategies
from groupage.runtime.host import Host
from groupage.travel.table import Travel

C = TypeVar("C", bound=CarrierAgent)

PLATFORM: Final = "platform"
PATH_FINDER: Final = "path-finder"


class Accounts(NamedTuple):
    """The names of the members' accounts on the host, by the names of the parties."""

    carriers: Mapping[str, str]
    shippers: Mapping[str, str]

    def all(self) -> list[str]:
        return [PLATFORM, PATH_FINDER, *self.carriers.values(), *self.shippers.values()]


@dataclass(frozen=True)
class LocalDeployment:
    """Makes each party's agents, with the config that `deploy init` would have written for it."""

    host: Host
    accounts: Accounts
    scenario: Scenario
    """Only its settings, places, public legs and rate cards are read."""
    waves: configs.Waves = field(default_factory=configs.Waves)
    limits: configs.Limits = field(default_factory=configs.Limits)
    acts_for: Mapping[str, Iterable[str]] = field(default_factory=dict)
    strategies: Strategies = field(default_factory=Strategies)

    @cached_property
    def roads(self) -> Travel:
        return Travel(self.scenario.locations, self.scenario.settings.roads, self.scenario.legs)

    def platform(
        self, books: PlatformBooks, clock: Clock, budgets: Budgets | None = None
    ) -> tuple[PlatformAgent, GuardedPathFinder]:
        def listed(accounts: Mapping[str, str]) -> dict[str, configs.Accounts]:
            return {name: configs.Accounts(self._address(one)) for name, one in accounts.items()}

        config = configs.PlatformConfig(
            **self._common(PLATFORM, PLATFORM),
            path_finder=self._address(PATH_FINDER),
            waves=self.waves,
            carriers=listed(self.accounts.carriers),
            shippers=listed(self.accounts.shippers),
            acts_for={shipper: tuple(own) for shipper, own in self.acts_for.items()},
        )
        venue = Venue(
            config,
            self.scenario.settings,
            {place.id: place for place in self.scenario.locations},
            books,
            Roster(config, asyncio.get_running_loop().time),
            clock,
            self.scenario.rate_cards,
            legs=self.scenario.legs,
            budgets=budgets,
        )
        path_finder = GuardedPathFinder(self.host.account(PATH_FINDER), venue)
        return PlatformAgent(self.host.account(PLATFORM), venue), path_finder

    def carrier(
        self, carrier: Carrier, books: CarrierBooks, clock: Callable[[], float], kind: type[C]
    ) -> C:
        account = self.accounts.carriers[carrier.id]
        return kind(
            self.host.account(account),
            configs.CarrierConfig(**self._common(carrier.id, account), platform=self._platform()),
            books,
            carrier,
            self.scenario.locations,
            clock,
            self.strategies.pricings.get(carrier.id),
            self.strategies.rules.get(carrier.id),
            self.roads,
        )

    def shipper(self, name: str, books: ShipperBooks) -> ShipperAgent:
        account = self.accounts.shippers[name]
        config = configs.ShipperConfig(**self._common(name, account), platform=self._platform())
        return ShipperAgent(self.host.account(account), config, books, self.strategies.choices)

    def _common(self, name: str, account: str) -> dict[str, Any]:
        return {
            "name": name,
            "server": configs.Server("localhost"),
            "accounts": configs.Accounts(self._address(account)),
            "limits": self.limits,
        }

    def _platform(self) -> configs.PlatformAddresses:
        return configs.PlatformAddresses(self._address(PLATFORM), self._address(PATH_FINDER))

    def _address(self, account: str) -> str:
        return self.host.account(account).address
