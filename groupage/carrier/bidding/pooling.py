"""Whether a group of loads should wait until it needs more hired trucks than its first load."""

from typing import Final

from groupage.ontology.cargo import Load
from groupage.schedule.stowage import Stowage

MOST_ON_TRIAL: Final = 8
"""Loads that a group looks past a full truck, so that a long queue is not read for each trip."""


class Pool:
    """Trucks that leave together pool their room, so three loads may need only two of them.

    A load that does not fit is taken on trial, with those behind it, until that saves a truck
    over sending each full one off.
    """

    def __init__(self, stowage: Stowage, quantity: float) -> None:
        self._trucks = stowage.trucks
        self._quantity = self._last_group = quantity
        self._sent_off = self._on_trial = 0

    def trucks_with(self, load: Load) -> int:
        """How many the group may have, if it takes this load."""
        trying = self._on_trial < MOST_ON_TRIAL
        return self._trucks(self._quantity + load.quantity) if trying else 0

    def add(self, load: Load) -> bool:
        """Whether the group is worth waiting for, up to this load."""
        trucks = self._trucks
        if trucks(self._last_group + load.quantity) > trucks(self._last_group):
            self._sent_off += trucks(self._last_group)
            self._last_group = 0
        self._last_group += load.quantity
        self._quantity += load.quantity
        if self._sent_off and trucks(self._quantity) >= self._sent_off + trucks(self._last_group):
            self._on_trial += 1
            return False
        self._last_group, self._sent_off, self._on_trial = self._quantity, 0, 0
        return True
