"""A ride is one part of an order on one vehicle, from its loading to its unloading."""

from collections.abc import Mapping
from typing import NamedTuple

from groupage.market.manifests import continuations
from groupage.ontology.plan import Part, Plan, Trip
from groupage.ontology.scenario import Order
from groupage.ontology.units import Span


class Ride(NamedTuple):
    order: Order
    quantity: float
    trips: tuple[Trip, ...]
    loading: Span
    unloading: Span
    before: Trip | None = None
    """The trip that brought the part to a hand-over. None at the order's origin."""
    after: Trip | None = None
    """The trip that takes it on from a hand-over. None at the order's destination."""

    @property
    def weight_kg(self) -> float:
        return self.order.weight_kg * self.quantity / self.order.quantity


class Rides:
    """Cuts the parts of one plan into rides."""

    def __init__(self, plan: Plan) -> None:
        self.trips: Mapping[str, Trip] = {trip.id: trip for trip in plan.trips}
        self._stays_for = continuations(plan)

    def of(self, order: Order, part: Part) -> list[Ride]:
        runs: list[list[Trip]] = []
        for name in part.trips:
            if not runs or self._stays_for.get(runs[-1][-1].id) != name:
                runs.append([])
            runs[-1].append(self.trips[name])
        spans = [Span(handling.start, handling.end) for handling in part.handling]
        if len(spans) != 2 * len(runs):
            spans = [Span(at, at) for run in runs for at in (run[0].depart, run[-1].arrive)]
        return [
            Ride(
                order,
                part.quantity,
                tuple(run),
                spans[2 * n],
                spans[2 * n + 1],
                runs[n - 1][-1] if n else None,
                runs[n + 1][0] if n + 1 < len(runs) else None,
            )
            for n, run in enumerate(runs)
        ]
