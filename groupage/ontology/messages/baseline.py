"""What is said to price each order shipped by itself. Nothing is booked."""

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
    """Asks what each of these rides costs with nothing else aboard."""

    charters: tuple[Charter, ...]


class CharterPrices(Content, frozen=True):
    """One price for each charter, in order."""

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
    """Asks for the totals of each team, were these charters all its work."""

    uses: tuple[CharterUse, ...]


class CharterTotals(Content, frozen=True):
    """Cost, distance, empty distance and CO2e, added up by team."""

    performative: ClassVar[str] = "inform"
    teams: tuple[Totals, ...]
