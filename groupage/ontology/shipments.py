"""The exchange's vocabulary: shipments, and what carriers offer to do with them."""

from msgspec import Struct

from groupage.ontology.cargo import NO_TERMS, Load, Terms
from groupage.ontology.units import NEVER, Moment, Seconds


class Shipment(Struct, frozen=True, omit_defaults=True, gc=False):
    """A load's ride on one crewed vehicle, for which the carrier chooses the way and the times.

    At a hub, `unloaded_by` and the next shipment's `ready` are an appointment. It is fixed before
    anyone quotes, so each carrier can plan its leg without knowing of the others.
    """

    id: int
    load: Load
    origin: str
    destination: str
    ready: Moment
    """Loading begins no sooner."""
    terms: Terms = NO_TERMS
    unloaded_by: Moment = NEVER
    """A hard limit on the end of unloading."""
    due: Moment = NEVER
    wish: Moment = NEVER
    """To begin unloading after `due` is tardiness. After `wish` it is delay, which counts less."""
    worth: float = 1
    """When not all shipments fit, those of more worth go first."""


class Effort(Struct, frozen=True, omit_defaults=True):
    """How long a carrier is asked to search."""

    seconds: float
    by_the_clock: bool = False
    """Otherwise it counts the steps that take about that long, so that a seed repeats a plan."""
    heat: float = 1
    """From 0, which only polishes the present tours, to 1, which may replace them all."""
    seed: int = 0
    threads: int = 1


class TourOffer(Struct, frozen=True, array_like=True, gc=False):
    """One price for a bundle of open shipments, on one vehicle of a group of like ones."""

    id: int
    group: int
    shipments: tuple[int, ...]
    price: float
    tardiness: Seconds
    delay: Seconds
    """The price and these two are what the bundle adds to a vehicle with no open shipments."""
    leeway: tuple[tuple[Moment, Moment], ...] = ()
    """In a survey, for each shipment: its latest start of loading and earliest end of unloading."""
