"""Everything that decides a run but its seed, and the scenario that follows from it."""

from collections.abc import Mapping
from functools import lru_cache
from pathlib import Path
from typing import Annotated, Any, Final, Literal, TypeAlias

from msgspec import Meta, Struct
from msgspec.structs import asdict, replace

from groupage.ontology.errors import InputError
from groupage.ontology.scenario import Objective, Scenario, Vehicle
from groupage.ontology.settlement import Sharing
from groupage.ontology.strategies import Strategies
from groupage.ontology.units import MINUTE
from groupage.runtime.plugins import assign
from groupage.scenario.generator import generate
from groupage.scenario.generator.network import Topology
from groupage.scenario.reader import read_scenario
from groupage.simulation.conditions import Chance, Conditions, Minutes, Money

Named: TypeAlias = str | dict[str, str] | None

GENERATING: Final = (
    *("orders", "places", "carriers", "shuttles", "topology", "load", "days", "tightness"),
    *("trucks", "own_share", "private_share", "timetable_load"),
)
STRATEGIES: Final = ("rule", "pricing", "choice", "mechanism", "agent")


class Setup(Struct, frozen=True, forbid_unknown_fields=True, omit_defaults=True):
    """None leaves a matter to the scenario, or to the default of the command concerned."""

    scenario: str | None = None
    orders: int | None = None
    places: int | None = None
    carriers: int | None = None
    shuttles: int | None = None
    topology: Topology | None = None
    load: float | None = None
    days: float | None = None
    tightness: float | None = None
    trucks: int | None = None
    own_share: float | None = None
    private_share: float | None = None
    timetable_load: float | None = None
    objective: Objective | None = None
    max_wait_min: Annotated[float, Meta(ge=0, le=1e6)] | None = None
    movement: Literal["circuit", "free"] | None = None
    rule: Named = None
    pricing: Named = None
    choice: Named = None
    agent: Named = None
    mechanism: str | None = None
    sharing: Sharing | None = None
    against: str | None = None
    """The yardsticks that its measures need, with spaces between them. A file does not state it."""
    rounds: Annotated[int, Meta(ge=0)] | None = None
    time_limit: Annotated[float, Meta(gt=0, le=1e9)] | None = None
    transport: Literal["memory", "xmpp"] = "memory"
    delay_ms: Annotated[float, Meta(ge=0, le=10_000)] = 0
    loss: Annotated[float, Meta(ge=0, le=0.5)] = 0
    simulate: bool | None = None
    """The keys after it count only where it is true, so that a grid can have both kinds of run."""
    notice_min: Minutes | None = None
    every_min: Minutes | None = None
    renegotiate_min: Minutes | None = None
    frozen_min: Minutes | None = None
    least_saving: Money | None = None
    delays: Chance | None = None
    delay_min: Minutes | None = None
    breakdowns: Chance | None = None
    repair_min: Minutes | None = None
    cancellations: Chance | None = None


def stage(
    setup: Setup, seed: int, home: Path, stated: Scenario | None = None
) -> tuple[Scenario, Strategies]:
    """`home` is the folder of the experiment's file, where paths and modules are looked for."""
    shape = {key: getattr(setup, key) for key in GENERATING if getattr(setup, key) is not None}
    if setup.scenario is None:
        scenario = _generated(seed, **shape)
    elif shape:
        raise InputError(
            f"{next(iter(shape))} shapes a generated scenario, so it cannot go with `scenario`."
        )
    else:
        scenario = stated or read_scenario(home / setup.scenario)
    named = setup.rule, setup.pricing, setup.choice
    return assign(_varied(scenario, setup), *named, (home,), setup.mechanism, setup.agent)


def conditions_of(setup: Setup) -> Conditions | None:
    """None for a run that plans all orders at once."""
    stated = {key: getattr(setup, key) for key in Conditions.__struct_fields__}
    stated = {key: value for key, value in stated.items() if value is not None}
    if stated and setup.simulate is None:
        raise InputError(f"{next(iter(stated))} is for a simulation. Add simulate = true.")
    return Conditions(**stated) if setup.simulate else None


def columns(setup: Setup) -> dict[str, Any]:
    """As cells of a table."""
    return {key: as_cell(value) for key, value in asdict(setup).items()}


def as_cell(value: Any) -> Any:
    if isinstance(value, Mapping):
        return "; ".join(f"{party}={name}" for party, name in value.items())
    if isinstance(value, bool):
        return "true" if value else "false"
    return value


@lru_cache(maxsize=4)
def _generated(seed: int, **shape: Any) -> Scenario:
    return generate(seed=seed, **shape)


def _varied(scenario: Scenario, setup: Setup) -> Scenario:
    orders = scenario.orders
    if setup.objective:
        orders = tuple(replace(order, objective=setup.objective) for order in orders)
    carriers = tuple(
        replace(carrier, vehicles=tuple(_refitted(one, setup) for one in carrier.vehicles))
        for carrier in scenario.carriers
    )
    return replace(scenario, orders=orders, carriers=carriers)


def _refitted(vehicle: Vehicle, setup: Setup) -> Vehicle:
    if setup.max_wait_min is not None:
        vehicle = replace(vehicle, max_wait=round(setup.max_wait_min * MINUTE))
    route = vehicle.route
    if not route or vehicle.movement == "hire":
        return vehicle
    if setup.movement == "free":
        return replace(vehicle, movement="free", home=vehicle.home or route[0], route=())
    if setup.movement == "circuit" and route[0] == route[-1]:
        return replace(vehicle, movement="circuit")
    return vehicle
