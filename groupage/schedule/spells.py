"""Between the times that bookings state and the spells of work that the forward pass places."""

from collections.abc import Sequence
from itertools import pairwise

from groupage.ontology.positions import Hop
from groupage.ontology.units import Moment, Seconds, Span
from groupage.schedule.activities import Activity


def spells_of(hop: Hop) -> list[Span]:
    """The trip's time at the wheel, between its pauses."""
    if not hop.pauses:
        return [Span(hop.depart, hop.arrive)]
    starts = [hop.depart, *(pause.end for pause in hop.pauses)]
    return list(map(Span, starts, [*(pause.start for pause in hop.pauses), hop.arrive]))


def hop_of(origin: str, destination: str, spells: Sequence[Span], slot: int = 0) -> Hop:
    """The trip that is driven in these spells."""
    pauses = tuple(Span(a.end, b.start) for a, b in pairwise(spells) if a.end < b.start)
    return Hop(origin, destination, spells[0].start, spells[-1].end, slot, pauses)


def pinned(kind: int, span: Span) -> Activity:
    """Work whose time is settled."""
    return Activity(kind, span.end - span.start, span.start, span.start)


def unless_at(handling: Span | None, moment: Moment) -> Span | None:
    """As a booking states it: not at all if it takes no time, at the departure or the arrival."""
    return None if handling and handling.start == handling.end == moment else handling


def moved(span: Span, by: Seconds) -> Span:
    return Span(span.start + by, span.end + by)
