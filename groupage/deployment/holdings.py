"""What a party has on its own machine: its share of the scenario's files, and its store."""

from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

import msgspec
from msgspec.structs import replace

from groupage.deployment.config import CarrierConfig, Config, MemberConfig, ShipperConfig
from groupage.deployment.places import merged
from groupage.deployment.store import Store, StoreError
from groupage.ontology.errors import InputError
from groupage.ontology.scenario import Carrier, Location, Order, Settings
from groupage.ontology.strategies import Choice, Pricing, Rule, Strategies
from groupage.runtime.plugins import is_plug_in, load, load_agent, started, under
from groupage.scenario.problems import Warn, keep_quiet
from groupage.scenario.reader import read_carrier, read_network, read_orders


def open_store(config: Config) -> Store:
    return Store(Path(config.state_file), owner_of(config))


def owner_of(config: Config) -> str:
    return f"the {config.role} {config.name}"


def network_of(config: Config, warn: Warn = keep_quiet) -> tuple[Settings, tuple[Location, ...]]:
    """A carrier's or a shipper's places include those that the platform has told it of."""
    settings, own = read_network(Path(config.folder), warn=warn)
    if not isinstance(config, MemberConfig):
        return settings, own
    places = merged(own, _places_told(config))
    if differing := [mine.id for mine, now in zip(own, places, strict=False) if _differ(mine, now)]:
        warn(f"locations.csv: the platform's entries count for {', '.join(differing)}")
    return settings, places


def places_file(config: MemberConfig) -> Path:
    """A copy of the platform's places, for the party's commands. It may be deleted."""
    return Path(config.state_file).with_suffix(".places.json")


def keep_places(config: MemberConfig, places: tuple[Location, ...]) -> None:
    if places != _places_told(config):
        file = places_file(config)
        try:
            file.with_suffix(".new").write_bytes(msgspec.json.encode(places))
            file.with_suffix(".new").replace(file)
        except OSError as error:
            raise StoreError(f"Cannot write {file}: {error.strerror}.") from error


def _places_told(config: MemberConfig) -> tuple[Location, ...]:
    # The party's agent replaces a copy that is missing or damaged as soon as it joins.
    with suppress(OSError, ValueError, RecursionError, msgspec.DecodeError):
        return msgspec.json.decode(places_file(config).read_bytes(), type=tuple[Location, ...])
    return ()


def _differ(mine: Location, now: Location) -> bool:
    return mine != replace(now, address=mine.address, contact=mine.contact, note=mine.note)


def own_carrier(
    config: CarrierConfig,
    settings: Settings,
    locations: tuple[Location, ...],
    warn: Warn = keep_quiet,
) -> Carrier:
    carrier = read_carrier(Path(config.folder), settings, locations, warn=warn)
    return under(replace(carrier, id=config.name), _named(config, Rule, "rule").get(config.name))


def own_strategies(config: CarrierConfig | ShipperConfig) -> Strategies:
    """As its config names them, and ready for its agent."""
    rules = {id: one for id, one in _named(config, Rule, "rule").items() if is_plug_in(one)}
    pricings, agents = _named(config, Pricing, "pricing"), _named(config, None, "agent")
    if pricings and agents:
        raise InputError(
            f"The config of the carrier {config.name} has an agent, which sets its prices. "
            "Remove pricing."
        )
    own = Strategies(rules, pricings or agents, _named(config, Choice, "choice"))
    return started(own, config.seed or 0)


def _named(config: Config, base: Any, key: str) -> dict[str, Any]:
    """By party: the strategy that this key names, if the config has it. An agent has no `base`."""
    if (name := getattr(config, key, None)) is None:
        return {}
    try:
        folders = [Path(config.folder)]
        return {config.name: load(base, name, folders) if base else load_agent(name, folders)}
    except InputError as error:
        place = f"The config of the {config.role} {config.name}: {key}"
        raise InputError(f"{place}: {error}") from error


def own_orders(config: ShipperConfig, warn: Warn, file: Path | None = None) -> tuple[Order, ...]:
    """Those in `file`, or else in the folder's orders.csv if there is one."""
    folder = Path(config.folder)
    settings, locations = network_of(config, warn)
    table = file or folder / "orders.csv"
    if file is None and not table.exists():
        return ()
    orders = read_orders(table, settings, locations, home=folder, warn=warn)
    refuse_private(orders)
    return tuple(replace(order, shipper=config.name) for order in orders)


def refuse_private(orders: Iterable[Order]) -> None:
    """A deployment's orders all go to the platform, which a private one must never do."""
    if private := [order.id for order in orders if order.private]:
        others = f" and {len(private) - 1:,} more" if private[1:] else ""
        raise InputError(
            f"A deployment sends every order to the platform, so it cannot take private orders: "
            f"{private[0]!r}{others}. Leave those out and plan them with `groupage plan`, "
            "or set `private` to no."
        )
