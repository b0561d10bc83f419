"""Putting a vehicle's bookings back on its schedule after a frozen period, as far as they hold."""

from collections.abc import Sequence
from contextlib import suppress

from msgspec.structs import replace

from groupage.ontology.positions import Booking, Hop
from groupage.ontology.units import Moment, Span
from groupage.schedule.base import Impossible, Schedule
from groupage.schedule.own import OwnSchedule
from groupage.schedule.spells import unless_at
from groupage.schedule.timetabled import TimetabledSchedule


def rebook(
    schedule: Schedule | None,
    moment: Moment,
    past: Sequence[Hop],
    bookings: Sequence[Booking],
    back_in_service: Moment = 0,
) -> list[Booking | None]:
    """What is left of each booking: all of it, its first trips, or nothing.

    The blank `schedule` resumes at `moment`, after the frozen trips in `past`. It is None for a
    vehicle that is out of service.
    """
    frozen = set(past)
    begun = [next((n for n, hop in enumerate(x.hops) if hop not in frozen), None) for x in bookings]
    kept: list[Booking | None] = list(bookings)
    ahead = {n: count for n, count in enumerate(begun) if count is not None}
    if isinstance(schedule, OwnSchedule):
        lost = {n for n in ahead if not ahead[n] and bookings[n].loaded.start < back_in_service}
        while True:
            for n in sorted(lost):
                kept[n] = _cut(bookings[n], bookings[n].hops[: ahead.pop(n)], schedule, kept)
            schedule.resume(moment, past, [one for one in kept if one])
            impossible = set(schedule.keep_what_it_can([bookings[n] for n in ahead]))
            # A load that is left behind has to be unloaded, which may hold up the others.
            if not (lost := {n for n in ahead if bookings[n] in impossible}):
                return kept
    if schedule:
        schedule.resume(moment, past, bookings)
    for n in sorted(ahead, key=lambda n: bookings[n].hops[ahead[n]].depart):
        booking, hops = bookings[n], list(bookings[n].hops[: ahead[n]])
        with suppress(Impossible):
            for planned in booking.hops[len(hops) :] if schedule else ():
                assert schedule
                hop, aboard = _renumbered(schedule, planned), booking.aboard or bool(hops)
                schedule.book(replace(booking, hops=(hop,), aboard=aboard, unloading=None))
                hops.append(hop)
        kept[n] = _cut(booking, tuple(hops), schedule, ())
    return kept


def _cut(
    booking: Booking,
    hops: tuple[Hop, ...],
    schedule: Schedule | None,
    others: Sequence[Booking | None],
) -> Booking | None:
    """The booking on these trips, unloaded after the last. A crew first unloads the `others`."""
    if not hops:
        return None
    last = hops[-1]
    if len(hops) == len(booking.hops) and last.arrive == booking.hops[-1].arrive:
        return replace(booking, hops=hops)
    busy = (x.unloaded.end for x in others if x and x is not booking and x.hops[-1] == last)
    site = schedule.sites.get(last.destination) if schedule else None
    unloading: Span | None = None
    if site:
        unloading = site.unloading(booking.load.quantity, max([last.arrive, *busy]))
    return replace(booking, hops=hops, unloading=unless_at(unloading, last.arrive))


def _renumbered(schedule: Schedule, hop: Hop) -> Hop:
    """Editing a timetable shifts the slots of the departures that stay in it."""
    if isinstance(schedule, TimetabledSchedule):
        for listed, _ in schedule.spare_room((hop.origin, hop.destination), hop.depart, hop.depart):
            if listed.arrive >= hop.arrive:
                return listed
    return hop
