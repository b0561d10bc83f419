"""These messages find what the orders would cost if each were shipped alone. Nothing is booked.
A *charter* is a ride with nothing else aboard.
"""

from typing import ClassVar

from msgspec import Struct

from groupage.ontology.acl import Content
from groupage.ontology.plan import Totals
from groupage.ontology.units import Moment, Seconds


class Charter(Struct, frozen=True, omit_defaults=True, gc=False):
    """A ride along `stops` with nothing else aboard, on whichever of these vehicles is cheapest."""

    vehicles: tuple[str, ...]
    stops: tuple[str, ...]
    whole_line: bool = False
    """The one vehicle named stands for all of its line. Only a `working_day` line is asked so."""


class CharterEnquiry(Content, frozen=True):
    """The environment asks a vehicle agent what each of these charters would cost."""

    charters: tuple[Charter, ...]


class CharterPrices(Content, frozen=True):
    """The vehicle agent gives a price for each charter, in the order in which they were asked."""

    performative: ClassVar[str] = "inform"
    prices: tuple[float | None, ...]
    """For one truck, with its empty runs and its share of a day's cost. None declines.

    The price per unit is left out.
    """


class CharterUse(Struct, frozen=True, omit_defaults=True):
    charter: Charter
    trucks: int
    quantity: float
    departures: tuple[Moment, ...] = ()
    """Those of its timetable that are used, if it has one."""
    jobs: tuple[tuple[Moment, Seconds], ...] = ()
    """For each load of a circuit or free vehicle: when it leaves, and how long it is handled."""


class CharterTally(Content, frozen=True):
    """The environment asks for each team's totals if it drove these charters and nothing else."""

    uses: tuple[CharterUse, ...]


class CharterTotals(Content, frozen=True):
    """The vehicle agent gives each team's cost, distance, empty distance and CO2e."""

    performative: ClassVar[str] = "inform"
    teams: tuple[Totals, ...]
