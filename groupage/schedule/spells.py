"""Conversions between trips and spells. A spell is a stretch of work with no pause in it."""

from collections.abc import Sequence
from itertools import pairwise

from groupage.ontology.positions import Hop
from groupage.ontology.units import Moment, Seconds, Span
from groupage.schedule.activities import SPELL, Activity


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


def pinned(kind: int, span: Span, km: float = 0) -> Activity:
    """Work whose time is settled."""
    return Activity(kind, span.end - span.start, span.start, span.start, km=km)


def pinned_drive(spells: Sequence[Span], km: float) -> list[Activity]:
    """A drive whose times are settled. Its spells share its km by their lengths."""
    if len(spells) == 1:
        return [pinned(SPELL, spells[0], km)]
    driving = sum([spell.seconds for spell in spells])
    return [pinned(SPELL, spell, km * spell.seconds / driving) for spell in spells]


def unless_at(handling: Span | None, moment: Moment) -> Span | None:
    """The handling as a booking states it: None if it takes no time and is at that moment."""
    return None if handling and handling.start == handling.end == moment else handling


def moved(span: Span, by: Seconds) -> Span:
    return Span(span.start + by, span.end + by)
