"""An earlier plan, in the form in which it can be booked again."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from groupage.market.revision import Journeys
from groupage.ontology.positions import Hop
from groupage.ontology.scenario import Order

VehicleKey: TypeAlias = tuple[str, str]
"""The carrier and the vehicle's id."""


@dataclass(frozen=True)
class Earlier:
    orders: Mapping[str, Order]
    """As they were then."""
    journeys: Journeys
    """Of those that were served, with one booking for each ride."""
    trips: Mapping[VehicleKey, Sequence[Hop]]
    """Loaded and empty. A `slot` only tells apart hired trucks that leave together."""
