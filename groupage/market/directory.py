"""What the environment knows of the carriers: their adverts, and who speaks for them."""

from collections.abc import Iterable, Mapping
from functools import cached_property
from itertools import pairwise
from typing import TypeAlias

from groupage.ontology.adverts import Line
from groupage.ontology.cargo import Load
from groupage.ontology.scenario import Location, Settings
from groupage.schedule.stowage import accepts
from groupage.travel.table import Travel

TeamKey: TypeAlias = tuple[str, str]
"""A carrier and one of its teams."""


class Market:
    def __init__(
        self,
        settings: Settings,
        locations: Iterable[Location],
        adverts: Mapping[str, Iterable[Line]],
        travel: Travel | None = None,
    ) -> None:
        """`adverts` are by the address of the agent that sent them."""
        self.settings = settings
        self.locations = {location.id: location for location in locations}
        self.travel = travel or Travel(self.locations.values(), settings.roads)
        """What everyone knows of the roads: the shared table, or what coordinates tell."""
        lines = [(address, line) for address, own in adverts.items() for line in own]
        self.lines = tuple(
            sorted((line for _, line in lines), key=lambda line: (line.carrier, line.vehicles))
        )
        self.address_of = {
            (line.carrier, vehicle): address for address, line in lines for vehicle in line.vehicles
        }
        """By carrier and vehicle."""
        self.address_of_team = {(line.carrier, line.team): address for address, line in lines}
        self.addresses = sorted(adverts)
        self._teams: dict[tuple[tuple[str, ...], str | None], tuple[TeamKey, ...]] = {}

    @cached_property
    def lines_on(self) -> dict[tuple[str, str], list[Line]]:
        """By leg."""
        found: dict[tuple[str, str], list[Line]] = {}
        for line in self.lines:
            for service in line.services:
                found.setdefault((service.origin, service.destination), []).append(line)
        return found

    def teams_for(self, stops: tuple[str, ...], load: Load) -> tuple[TeamKey, ...]:
        """Those that drive all these legs and take the product. No one else hears of the task."""
        key = (stops, load.product)
        if key not in self._teams:
            on_each_leg = (
                {
                    (line.carrier, line.team)
                    for line in self.lines_on.get(leg, ())
                    if accepts(line.hold, load.product)
                }
                for leg in pairwise(stops)
            )
            self._teams[key] = tuple(sorted(set.intersection(*on_each_leg)))
        return self._teams[key]
