"""A table of travel times read as legs, without making a million of them."""

from collections.abc import Iterator, Mapping

import numpy as np

from groupage.ontology.scenario import Leg
from groupage.travel.table import Travel


class Legs(Mapping[tuple[str, str], Leg]):
    """By origin and destination."""

    def __init__(self, travel: Travel) -> None:
        self._travel = travel

    def __getitem__(self, ends: tuple[str, str]) -> Leg:
        if (leg := self._travel.leg(*ends)) is None:
            raise KeyError(ends)
        return leg

    def __iter__(self) -> Iterator[tuple[str, str]]:
        places = self._travel.places
        for origin, minutes in zip(places, self._travel.minutes, strict=True):
            for destination in np.flatnonzero(np.isfinite(minutes)):
                yield origin, places[destination]

    def __len__(self) -> int:
        return int(np.isfinite(self._travel.minutes).sum())
