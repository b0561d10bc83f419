"""What all waves of one platform share."""

import asyncio
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Protocol

from groupage.deployment.config import PlatformConfig
from groupage.deployment.places import digest
from groupage.deployment.platform.books import PlatformBooks
from groupage.deployment.platform.clock import Clock
from groupage.deployment.platform.roster import Roster
from groupage.market.budget import Budget
from groupage.market.ledger import Ledger
from groupage.ontology.rate_cards import RateCard
from groupage.ontology.scenario import Leg, Location, Settings
from groupage.travel.table import Travel


class Budgets(Protocol):
    """Decides how much work each wave does."""

    def for_auction(self) -> Budget: ...

    def for_rounds(self, ledger: Ledger) -> Budget:
        """For renegotiating what the auction has left."""
        ...


@dataclass
class Venue:
    """Its config, settings, places and cards may be replaced between waves, so keep no copies."""

    config: PlatformConfig
    settings: Settings
    locations: Mapping[str, Location]
    books: PlatformBooks
    roster: Roster
    clock: Clock
    rate_cards: tuple[RateCard, ...] = ()
    legs: tuple[Leg, ...] = ()
    """A public table, for the carriers that have none of their own."""
    budgets: Budgets | None = None
    """In a simulation, they take the place of the config's limits."""
    bell: asyncio.Event = field(default_factory=asyncio.Event)
    """Set it when something has come in that may call for a wave."""

    @cached_property
    def travel(self) -> Travel:
        """The public roads, on which carriers with no table of legs drive."""
        return Travel(self.locations.values(), self.settings.roads, self.legs)

    @cached_property
    def _digest(self) -> str:
        return digest(self.locations.values())

    def places_for(self, known: str) -> tuple[Location, ...]:
        """All of them for a party whose digest is out of date. One that states none gets none."""
        return () if known in ("", self._digest) else tuple(self.locations.values())

    def adopt(
        self,
        config: PlatformConfig,
        settings: Settings,
        locations: Iterable[Location],
        rate_cards: tuple[RateCard, ...],
    ) -> None:
        self.config, self.settings, self.rate_cards = config, settings, rate_cards
        self.locations = {one.id: one for one in locations}
        self.roster.relist(config)
        for derived in ("travel", "_digest"):
            vars(self).pop(derived, None)
        # Statements and pages are worked out from these too.
        self.books.changes += 1
