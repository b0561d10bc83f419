"""The orders and loads that are in play in a round."""

from typing import TYPE_CHECKING, Final, TypeAlias

from groupage.ontology.cargo import Load

if TYPE_CHECKING:
    from groupage.market.clearing.lanes import Trip

UNSERVED: Final = 2**100
SECOND_LATE: Final = 2**44
"""One whole number, the shortfall, ranks plans on unserved orders, tardiness and haste in turn."""

Ride: TypeAlias = tuple["Trip", bool]
"""A trip, and whether the load stays aboard for it from the one before."""


class Consignment:
    """An order in play. It is as late as its last part, and unserved if one has no rides."""

    __slots__ = ("hurried", "id", "riders", "shortfall")

    def __init__(self, id: str, hurried: bool) -> None:
        self.id = id
        self.hurried = hurried
        """It is `early` and has no promised delivery yet, so every second sooner counts."""
        self.riders: list[Rider] = []
        self.shortfall = UNSERVED


class Rider:
    """A load in play."""

    __slots__ = (
        "arrive_by",
        "clashes",
        "consignment",
        "deadline",
        "destination",
        "due",
        "excused",
        "least",
        "load",
        "origin",
        "product",
        "quantity",
        "ready",
        "rides",
        "target",
        "volume",
        "weight",
    )

    def __init__(self, load: Load, consignment: Consignment, origin: int, destination: int) -> None:
        self.load = load
        self.consignment = consignment
        self.origin = origin
        self.destination = destination
        self.quantity, self.weight, self.volume = load.quantity, load.weight_kg, load.volume_m3
        self.product = self.clashes = 0
        """Bit masks: its product, and those that it is kept apart from."""
        self.ready = self.due = self.deadline = 0
        self.target = 0
        """Any arrival up to this is as good as another."""
        self.arrive_by = 0
        """Other loads may hold it up this long: its target, or its arrival if that is later."""
        self.least = 0.0
        """No itinerary costs it less."""
        self.rides: tuple[Ride, ...] = ()
        self.excused: dict[Trip, int] = {}
        """Waits beyond the MWT that it had before the round, for spare room on a confirmed trip."""
