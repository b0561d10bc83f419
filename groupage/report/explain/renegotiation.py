"""What renegotiation did to an order."""

from collections.abc import Iterator, Sequence

from groupage.ontology.positions import Booking
from groupage.ontology.record import Change, Story
from groupage.report.explain.auction import CENT
from groupage.report.explain.journey import MOST_TRIPS_TOLD
from groupage.report.wording import Wording, counted, units


def tell_changes(story: Story, words: Wording) -> Iterator[str]:
    for change in story.changes:
        yield gist(change, words)
        for side, bookings in (("Before", change.before), ("After", change.after)):
            if bookings:
                yield f"  {side}: {_itinerary(bookings, words)}."


def gist(change: Change, words: Wording) -> str:
    if change.dropped:
        return f"Round {change.round} gave its place to other orders."
    told = f"Round {change.round} {_what_changed(change.before, change.after, words)}."
    if abs(change.saving) < CENT:
        return told
    amount = words.money(abs(change.saving))
    if change.saving > 0:
        return f"{told} The round saved {amount} over all the orders that it moved."
    return f"{told} The round added {amount} in cost, to serve more orders or to cut lateness."


def _what_changed(before: Sequence[Booking], after: Sequence[Booking], words: Wording) -> str:
    if not before:
        return "found it a place"
    if not after:
        return "merged a part of it with the rest"
    old, new = before[0].load.quantity, after[0].load.quantity
    if old != new:
        what = f"changed a part from {units(old)} to {units(new)}"
    elif _hubs(before) != _hubs(after):
        what = "gave it another route"
    elif _vehicles(before) != _vehicles(after):
        what = "moved it to another vehicle"
    elif _stops(before) != _stops(after):
        what = "changed the stops on its way"
    elif _times(before) != _times(after):
        what = "changed its times"
    else:
        what = "booked it anew at the same times"
    if later := after[-1].unloaded.start - before[-1].unloaded.start:
        return f"{what}, arriving {words.duration(abs(later))} {'later' if later > 0 else 'sooner'}"
    return f"{what}, with the same arrival"


def _itinerary(bookings: Sequence[Booking], words: Wording) -> str:
    return "; ".join(
        f"{_way(booking, words)} on {words.vehicle(booking.carrier, booking.vehicle)}, "
        f"leaving {words.when(booking.hops[0].depart)}"
        for booking in bookings
    )


def _way(booking: Booking, words: Wording) -> str:
    origin, *between, destination = stops = _stops([booking])
    if len(booking.hops) <= MOST_TRIPS_TOLD:
        return words.way(stops)
    return f"{words.way((origin, destination))} by way of {counted(len(between), 'other stop')}"


def _hubs(bookings: Sequence[Booking]) -> list[str]:
    """Where the load boards a vehicle."""
    return [booking.hops[0].origin for booking in bookings if not booking.aboard]


def _stops(bookings: Sequence[Booking]) -> tuple[str, ...]:
    hops = [hop for booking in bookings for hop in booking.hops]
    return hops[0].origin, *(hop.destination for hop in hops)


def _times(bookings: Sequence[Booking]) -> list[tuple[int, int]]:
    return [(hop.depart, hop.arrive) for booking in bookings for hop in booking.hops]


def _vehicles(bookings: Sequence[Booking]) -> list[tuple[str, str]]:
    return [(booking.carrier, booking.vehicle) for booking in bookings if not booking.aboard]
