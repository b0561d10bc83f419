"""What a round of renegotiation proposes."""

from typing import TypeAlias

from groupage.ontology.positions import Booking

Journey: TypeAlias = tuple[Booking, ...]
"""One load's bookings, from its order's origin to its destination."""

Proposal: TypeAlias = dict[str, dict[str, Journey]]
"""By order and then by load: all the journeys of each order that would change.

An order with no journeys is dropped, to make room for others.
"""
