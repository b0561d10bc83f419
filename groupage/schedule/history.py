"""What a crewed vehicle's frozen trips mean for the work that is planned after them."""

from collections.abc import Sequence
from copy import copy

from msgspec.structs import replace

from groupage.ontology.positions import Booking, Hop
from groupage.ontology.units import NEVER, Moment, Span
from groupage.schedule.base import Impossible
from groupage.schedule.crew import Crew
from groupage.schedule.gaps import pinned_lifts
from groupage.schedule.spells import pinned, pinned_drive, spells_of
from groupage.schedule.visits import LoadedTrip, check_visit
from groupage.schedule.working_time import DRIVE, HANDLE, MARK, SPELL, Activity, Breach
from groupage.travel.roads import Road


def resumed(
    crew: Crew, moment: Moment, past: Sequence[Hop], bookings: Sequence[Booking]
) -> tuple[Crew, list[Activity]]:
    """The crew after these trips, and the unloadings that follow the last of them."""
    crew = copy(crew)
    crew.opens = max(crew.opens, moment)
    if not past:
        return crew, []
    crew.opens = max(crew.opens, past[-1].arrive)
    crew.days = frozenset(crew.duty.days(spells_of(past[-1])))
    crew.last = last = _last_trip(crew, past[-1], bookings)
    stays = {(one.load.id, one.hops[0].origin) for one in bookings if one.aboard}
    lifts = [x for x in last.unloadings if (x.booking.load.id, last.hop.destination) not in stays]
    work, pending = _work(past, bookings, stays), pinned_lifts(lifts)
    crew.past = crew.since_rest(reversed(work)) if crew.duty.rules else []
    if not _breaches(crew, [*crew.past, *pending]):
        try:
            if lifts:
                check_visit(lifts, crew.sites[last.hop.destination], last.hop.arrive, NEVER)
            crew.past = [*crew.past, *_km_so_far(crew, past)]
            return crew, pending
        except Impossible:
            pass
    # A delay or an edited file has made the past unlawful. That must not block all that follows.
    crew.last = replace(last, unloadings=())
    crew.past, crew.opens = _made_good(crew, [*crew.past, *pending])
    crew.past = [*crew.past, *_km_so_far(crew, past)]
    return crew, []


def _km_so_far(crew: Crew, past: Sequence[Hop]) -> list[Activity]:
    """A mark after the frozen work, with the km driven on that day, if there is a limit on them.

    The frozen work itself carries no km. So a day that a delay has put over the limit is merely
    used up, and does not make all later work unlawful.
    """
    if crew.duty.max_km is None:
        return []
    end = max([past[-1].arrive, *(one.earliest + one.seconds for one in crew.past)])
    midnight, km = crew.duty.day(end).start, 0.0
    for hop in past:
        for spell in pinned_drive(spells_of(hop), crew.roads.km(hop.origin, hop.destination)):
            if (today := min(spell.seconds, spell.earliest + spell.seconds - midnight)) > 0:
                km += spell.km * today / spell.seconds
    return [pinned(MARK, Span(end, end), km)] if km else []


def _last_trip(crew: Crew, hop: Hop, bookings: Sequence[Booking]) -> LoadedTrip:
    roads = crew.roads.along(hop.origin, hop.destination)
    there = [road.head for road in roads if road.slot == hop.slot]
    node = min(there or crew.roads.nodes_at(hop.destination), default=-1)
    road = Road(hop.origin, hop.destination, -1, node, hop.slot, hop.driving, 0, 0)
    trip = LoadedTrip(hop, road, hop.depart, hop.arrive)
    if {hop.origin, hop.destination} <= crew.sites.keys():
        for booking in bookings:
            if hop in booking.hops:
                trip = trip.plus(booking, booking.hops.index(hop), crew.sites)
    return trip


def _work(
    past: Sequence[Hop], bookings: Sequence[Booking], stays: set[tuple[str, str]]
) -> list[Activity]:
    """All driving and handling up to the last arrival, in order."""
    work = [pinned(SPELL, spell) for hop in past for spell in spells_of(hop)]
    driven = set(past)
    for one in bookings:
        if one.loading and not one.aboard and one.hops[0] in driven:
            work.append(pinned(HANDLE, one.loading))
        last = one.hops[-1]
        unloads = last in driven and (one.load.id, last.destination) not in stays
        if one.unloading and unloads and last != past[-1]:
            work.append(pinned(HANDLE, one.unloading))
    return sorted((one for one in work if one.seconds), key=lambda one: one.earliest)


def _breaches(crew: Crew, work: Sequence[Activity]) -> bool:
    return bool(work) and isinstance(crew.duty.place(work, work[0].earliest), Breach)


def _made_good(crew: Crew, work: Sequence[Activity]) -> tuple[list[Activity], Moment]:
    """A lawful past that stands in for the real one, and when the driver is free after it.

    A driver who missed a pause is taken to have made it, and so is free that much later. Work
    outside the shifts is left out, and a daily rest follows if the past ended there.
    """
    rules, shifts = crew.duty.rules, crew.duty.shift
    end = max([crew.opens, *(one.earliest + one.seconds for one in work)])
    if rules is None:
        return [], end
    duty = copy(crew.duty)
    duty.shift = None
    loose = [Activity(DRIVE if x.kind == SPELL else x.kind, x.seconds, x.earliest) for x in work]
    timing = duty.place(loose, work[0].earliest)
    if isinstance(timing, Breach):
        return [], end + rules.weekly.rest
    spells = [(one.kind, spell) for one, own in zip(work, timing, strict=True) for spell in own]
    done = spells[-1][1].end
    if shifts:
        spells = [
            (kind, Span(max(spell.start, shift.start), min(spell.end, shift.end)))
            for kind, spell in spells
            for shift in shifts.periods(spell.start, spell.end)
        ]
        if not spells or spells[-1][1].end < done:
            done += rules.daily.rest
    return [pinned(kind, spell) for kind, spell in spells if spell.seconds], max(end, done)
