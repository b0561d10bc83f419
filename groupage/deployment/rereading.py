"""A party's files, which it reads again when they change, so that it need not be restarted."""

import asyncio
import logging
from collections.abc import Awaitable, Callable, Iterable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Final

from msgspec.structs import replace

from groupage.deployment.carrier.agent import CarrierAgent
from groupage.deployment.config import CarrierConfig, MemberConfig, PlatformConfig, read_config
from groupage.deployment.holdings import keep_places, network_of, own_carrier, places_file
from groupage.deployment.party import MemberAgent
from groupage.deployment.platform.agent import PlatformAgent
from groupage.deployment.platform.books import PlatformBooks
from groupage.deployment.platform.venue import Venue
from groupage.ontology.errors import GroupageError, InputError
from groupage.ontology.rate_cards import RateCard
from groupage.ontology.scenario import Carrier, Location, Settings
from groupage.runtime.machine_code import compile_units, units_for
from groupage.scenario.reader import read_rate_cards

log: Final = logging.getLogger(__name__)

LOOK_EVERY: Final = 0.5
WATCHED: Final = (".csv", ".xlsx", ".toml")
CLOCK_KEYS: Final = ("frozen_min", "clock_starts")


class _Files:
    """A change that cannot be read leaves the party working with what it read last."""

    def __init__(self, folder: str, *others: Path) -> None:
        self._folder, self._others = Path(folder), others
        self._read = self._stamps()
        self.fault: str | None = None
        """Why the files, as they now are, are not in use."""

    async def _watch(self, reread: Callable[[], Awaitable[str | None]]) -> None:
        """`reread` raises InputError, or returns what it could not apply."""
        last = self._read
        while True:
            await asyncio.sleep(LOOK_EVERY)
            before, last = last, self._stamps()
            # A file that is still being written would read as one with fewer vehicles.
            if last != self._read and last == before:
                self._read = last
                try:
                    self.fault = await reread()
                except GroupageError as error:
                    problem = " ".join(str(error).split())
                    self.fault = f"it goes on with its files as they were: {problem}"
                if self.fault:
                    log.warning("change not applied", extra={"reason": self.fault})
                else:
                    log.info("files read again")

    def _stamps(self) -> dict[Path, tuple[int, int]]:
        files, stamps = list(self._others), {}
        with suppress(OSError):
            files += [one for one in self._folder.iterdir() if one.suffix.lower() in WATCHED]
        for file in files:
            with suppress(OSError):
                found = file.stat()
                stamps[file] = found.st_mtime_ns, found.st_size
        return stamps


class MemberFiles(_Files):
    """A shipper's `carrier` has no vehicles."""

    def __init__(self, config: MemberConfig) -> None:
        super().__init__(config.folder, places_file(config))
        self._config = config
        self.network, self.carrier = self._read_all()

    async def follow(self, agent: MemberAgent) -> None:
        """Until it is cancelled."""

        async def reread() -> None:
            # In a thread, since a map takes a while to read and the agent must go on answering.
            network, carrier = await asyncio.to_thread(self._read_all)
            await asyncio.to_thread(get_ready_for, carrier)
            self.network, self.carrier = network, carrier
            if isinstance(agent, CarrierAgent):
                agent.adopt(carrier, network[1])

        agent.keep_places = partial(keep_places, self._config)
        await self._watch(reread)

    def _read_all(self) -> tuple[tuple[Settings, tuple[Location, ...]], Carrier]:
        config, network = self._config, network_of(self._config, warn)
        if isinstance(config, CarrierConfig):
            return network, own_carrier(config, *network, warn)
        return network, Carrier(config.name, (), ())


class PlatformFiles(_Files):
    """`path` is its config file, or the folder of that."""

    def __init__(self, config: PlatformConfig, path: Path) -> None:
        super().__init__(config.folder, path / "platform.toml" if path.is_dir() else path)
        self._path = path

    async def follow(
        self, platform: PlatformAgent, venue: Venue, admit: Callable[[Iterable[str]], None]
    ) -> None:
        """Until it is cancelled. `admit` is told the addresses of the listed parties."""

        async def reread() -> str | None:
            config, left = _applicable(venue.config, read_config(self._path, PlatformConfig))
            settings, locations, cards = await asyncio.to_thread(read_market, config)
            before = venue.config, venue.settings, (*venue.locations.values(),), venue.rate_cards
            if (config, settings, locations, cards) != before:
                async with platform.between_waves():
                    require_places_in_use(config, venue.books, locations)
                    venue.adopt(config, settings, locations, cards)
                    admit(party.accounts.agent for party in config.parties())
            return f"it needs a restart for the change to {', '.join(left)}" if left else None

        await self._watch(reread)


def read_market(
    config: PlatformConfig,
) -> tuple[Settings, tuple[Location, ...], tuple[RateCard, ...]]:
    settings, locations = network_of(config, warn)
    cards = read_rate_cards(Path(config.folder), locations, config.carriers, warn=warn)
    return settings, locations, cards


def require_places_in_use(
    config: PlatformConfig, books: PlatformBooks, locations: Iterable[Location]
) -> None:
    if lost := sorted(books.places() - {one.id for one in locations}):
        raise InputError(
            f"{Path(config.folder, 'locations.csv')} lacks {lost[0]!r}, which a stored order or "
            "trip uses. Put it back until they are archived."
        )


def get_ready_for(carrier: Carrier) -> None:
    """Compiling during a wave would make the carrier miss its answers."""
    compile_units([unit for unit in units_for([carrier]) if unit == "router"], _tell_compiling)


def get_ready_to_clear() -> None:
    """Compiling during a wave would use up the platform's time for it."""
    compile_units(["clearing"], _tell_compiling)


def _tell_compiling(text: str) -> None:
    log.info("compiling", extra={"reason": text})


def warn(text: str) -> None:
    log.warning("doubtful input", extra={"reason": text})


def _applicable(
    running: PlatformConfig, stated: PlatformConfig
) -> tuple[PlatformConfig, list[str]]:
    """As much of the stated config as a running platform can take on, and the keys left over."""
    clock = {key: getattr(running.waves, key) for key in CLOCK_KEYS}
    config = replace(
        running,
        carriers=stated.carriers,
        shippers=stated.shippers,
        acts_for=stated.acts_for,
        waves=replace(stated.waves, **clock),
    )
    keys = (key for key in config.__struct_fields__ if key != "waves")
    left = [key for key in keys if getattr(config, key) != getattr(stated, key)]
    return config, left + [key for key in clock if getattr(stated.waves, key) != clock[key]]
