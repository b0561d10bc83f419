"""The service on one road: how many vehicles shuttle on it, and when they leave."""

from typing import Final, NamedTuple

from groupage.ontology.errors import InputError
from groupage.ontology.scenario import EVERY_DAY, Run
from groupage.ontology.units import DAY, HOUR, MINUTE, Moment, Seconds

CAPACITY: Final = 33
ROUND_TRIP: Final = 6 * HOUR
"""Any road can be driven both ways in this time."""
A_VEHICLE_A_DAY: Final = CAPACITY * DAY // ROUND_TRIP
"""Pallets each way, by the usual timetable."""
MOST_SHUTTLES: Final = 60


class Service(NamedTuple):
    """Its vehicles take turns, so that departures are evenly spaced in both directions."""

    vehicles: int
    round_trip: Seconds = ROUND_TRIP
    period: tuple[Moment, Moment] | None = None
    """When dated runs begin and end. Without it, the runs repeat every day."""

    @property
    def headway(self) -> Seconds:
        return self.round_trip // self.vehicles

    def runs(self, road: tuple[str, str], leaves: Seconds) -> tuple[Run, ...]:
        """Of the vehicle that first leaves the road's first end so long after the start."""
        half = self.round_trip // 2
        # Whichever way it first runs, that is where it stands at the start.
        ways = (road, road[::-1]) if leaves < half else (road[::-1], road)
        start, end = self.period or (0, DAY)
        first = start + leaves % half
        return tuple(
            Run(*ways[turn % 2], departure, days=None if self.period else EVERY_DAY)
            for turn, departure in enumerate(range(first, max(end, first + 1), half))
        )


def sized(
    pallets_a_day: float, load: float, least_vehicles: int, period: tuple[Moment, Moment]
) -> Service:
    """It leaves as often as that demand fills `load` of a vehicle, and at least once a day."""
    # An even number of minutes puts the return runs on whole minutes too.
    step = 2 * MINUTE
    headway = int(min(1, load * CAPACITY / pallets_a_day) * DAY // step) * step
    if headway * MOST_SHUTTLES < ROUND_TRIP:
        raise InputError(
            f"At that timetable_load a road would need over {MOST_SHUTTLES} vehicles. "
            "Raise it or the days, or ask for fewer orders."
        )
    vehicles = max(least_vehicles, -(-ROUND_TRIP // headway))
    return Service(vehicles, vehicles * headway, period)
