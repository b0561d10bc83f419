"""How many agents a scenario gets. A login and a message cost time; the plan is the same."""

from collections.abc import Container, Sequence
from dataclasses import dataclass
from typing import Final, TypeVar

from groupage.carrier.fleet import Fleet
from groupage.carrier.teams import form_teams
from groupage.ontology.scenario import Order, Scenario
from groupage.travel.table import Travel

T = TypeVar("T")

FEW: Final = 12
"""Up to this many orders, or teams of vehicles, each has an agent of its own."""
POOLED_ORDER_AGENTS: Final = 4


@dataclass(frozen=True)
class Pooling:
    """The most agents of each kind. None chooses by the size of the scenario."""

    order_agents: int | None = None
    vehicle_agents_a_carrier: int | None = None


def pool_orders(scenario: Scenario, pooling: Pooling) -> dict[str, Sequence[Order]]:
    """By the name of their agent."""
    orders = scenario.orders
    most = pooling.order_agents or (FEW if len(orders) <= FEW else POOLED_ORDER_AGENTS)
    return {
        f"order-{own[0].id}" if len(own) == 1 else f"orders-{number}": own
        for number, own in enumerate(_deal(orders, most), 1)
    }


def pool_vehicles(
    scenario: Scenario, pooling: Pooling, travel: Travel, whole: Container[str | None] = ()
) -> dict[str, Fleet]:
    """By the name of their agent. Each of the carriers in `whole` has just one.

    A carrier's crewed vehicles always share one, since its router plans them together.
    """
    teams = {carrier.id: form_teams(carrier) for carrier in scenario.carriers}
    few = sum(map(len, teams.values())) <= FEW
    most = pooling.vehicle_agents_a_carrier or (FEW if few else 1)
    fleets = {}
    for carrier in scenario.carriers:
        own = teams[carrier.id]
        crewed = [id for id, team in own.items() if any(vehicle.crewed for vehicle in team)]
        units = [crewed] * bool(crewed) + [[id] for id in own if id not in crewed]
        for number, hand in enumerate(_deal(units, 1 if carrier.id in whole else most), 1):
            dealt = {id: own[id] for unit in hand for id in unit}
            fleet = Fleet(scenario.settings, scenario.locations, carrier, dealt, travel)
            fleets[f"vehicles-{carrier.id}-{number}"] = fleet
    return fleets


def _deal(items: Sequence[T], hands: int) -> list[Sequence[T]]:
    return [items[n::hands] for n in range(min(hands, len(items)))]
