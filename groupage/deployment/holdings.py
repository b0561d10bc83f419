"""What a party has on its own machine: its share of the scenario's files, and its store."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from msgspec.structs import replace

from groupage.deployment.config import CarrierConfig, Config, ShipperConfig
from groupage.deployment.store import Store
from groupage.ontology.errors import InputError
from groupage.ontology.scenario import Carrier, Location, Order, Settings
from groupage.ontology.strategies import Choice, Pricing, Rule, Strategies
from groupage.runtime.plugins import is_plug_in, load, started, under
from groupage.scenario.problems import Warn, keep_quiet
from groupage.scenario.reader import read_carrier, read_network, read_orders


def open_store(config: Config) -> Store:
    return Store(Path(config.state_file), owner_of(config))


def owner_of(config: Config) -> str:
    return f"the {config.role} {config.name}"


def network_of(config: Config, warn: Warn = keep_quiet) -> tuple[Settings, tuple[Location, ...]]:
    return read_network(Path(config.folder), warn=warn)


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
    own = Strategies(rules, _named(config, Pricing, "pricing"), _named(config, Choice, "choice"))
    return started(own, config.seed or 0)


def _named(config: Config, base: Any, key: str) -> dict[str, Any]:
    """By party: the strategy that this key names, if the config has it."""
    if (name := getattr(config, key, None)) is None:
        return {}
    try:
        return {config.name: load(base, name, [Path(config.folder)])}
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
