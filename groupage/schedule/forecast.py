"""When a load would get where, going by what is advertised and by the places' hours.

Handling is reckoned as a terminal does it. A driver who handles other loads in the same visit may
be slower, or save the time for the stop; the bids then tell.
"""

from collections.abc import Mapping, Sequence
from typing import Final

from msgspec.structs import replace

from groupage.ontology.adverts import Section
from groupage.ontology.cargo import NO_TERMS, Terms
from groupage.ontology.positions import Miss
from groupage.ontology.scenario import Location, Settings
from groupage.ontology.units import DAY, NEVER, Moment, Seconds, Span
from groupage.schedule.handling import Site
from groupage.schedule.passages import SectionTimes

FAR_ENOUGH: Final = 90 * DAY
"""A due time further off than this is not worth writing out timetables for."""

_ALWAYS_OPEN: Final = Site(Location(""), Settings(0))


class Dwell:
    """The time that one load spends at places. NEVER means that a hard limit is missed.

    `sites` need hold only the places that have opening hours or handling times.
    """

    def __init__(self, sites: Mapping[str, Site], quantity: float, terms: Terms = NO_TERMS) -> None:
        self._sites, self._quantity, self._terms = sites, quantity, terms
        self._plain = terms == NO_TERMS

    def collected(self, origin: str, ready: Moment) -> Moment:
        """When it can leave its origin."""
        if self._plain and origin not in self._sites:
            return ready
        loading = self._site(origin).loading(self._quantity, ready, self._terms)
        return loading.end if loading else NEVER

    def unloaded(self, hub: str, arrival: Moment) -> Moment:
        """When it is off the vehicle that brought it."""
        if hub not in self._sites:
            return arrival
        unloading = self._sites[hub].unloading(self._quantity, arrival)
        return unloading.end if unloading else NEVER

    def reloaded(self, hub: str, unloaded: Moment, hand_over: Seconds) -> Moment:
        """When it can leave on another vehicle."""
        if hub not in self._sites:
            return unloaded + hand_over
        loading = self._sites[hub].loading(self._quantity, unloaded + hand_over)
        return loading.end if loading else NEVER

    def delivered(self, destination: str, arrival: Moment) -> Moment:
        """When unloading at its destination begins."""
        if self._plain and destination not in self._sites:
            return arrival
        unloading = self._site(destination).unloading(self._quantity, arrival, self._terms)
        return unloading.start if unloading else NEVER

    def last_arrival_to_change(self, hub: str, departure: Moment, hand_over: Seconds) -> Moment:
        if hub not in self._sites:
            return departure - hand_over
        site, quantity = self._sites[hub], self._quantity
        return site.arrive_by(quantity, site.ready_by(quantity, departure) - hand_over)

    def last_arrival_to_deliver(self, destination: str, delivery: Moment) -> Moment:
        return self._site(destination).last_open(min(delivery, self._terms.deliver_by))

    def loading_time(self, place: str, first: bool) -> Seconds:
        """With the time for the stop. The `first` loading is that at its origin."""
        site = self._site(place)
        stated = self._terms.load_time if first else None
        return site.location.stop_time + site.handling(self._quantity, stated)

    def unloading_time(self, place: str, last: bool) -> Seconds:
        site = self._site(place)
        stated = self._terms.unload_time if last else None
        return site.location.stop_time + site.handling(self._quantity, stated)

    def missed_pickup(self, origin: str, ready: Moment) -> Miss | None:
        late = self._site(origin).next_open(ready) - self._terms.pickup_by
        return Miss("pickup_by", late) if late > 0 else None

    def missed_delivery(self, destination: str, arrival: Moment) -> Miss | None:
        terms = self._terms
        late = (
            self._site(destination).next_open(max(arrival, terms.deliver_from)) - terms.deliver_by
        )
        return Miss("deliver_by", late) if late > 0 and arrival < NEVER else None

    def _site(self, place: str) -> Site:
        return self._sites.get(place, _ALWAYS_OPEN)


def without_deadlines(terms: Terms) -> Terms:
    return replace(terms, pickup_by=NEVER, deliver_by=NEVER)


class Forecast:
    """One load on one route. A step is the number of a section, and an end is its arrival."""

    def __init__(
        self, sections: Sequence[Section], times: Sequence[SectionTimes], dwell: Dwell
    ) -> None:
        self._sections, self._times, self.dwell = sections, times, dwell
        self._destination = sections[-1].stops[-1]

    def earliest(self, step: int, ready: Moment, unloaded: Moment) -> tuple[Moment, Moment]:
        """The start and end of a section for a load that is there at `ready`.

        With no departure left, the end is what the driving alone would make it.
        """
        section, times = self._sections[step], self._times[step]
        if not step:
            start = self.dwell.collected(section.stops[0], ready)
        elif section.aboard_with:
            start = ready
        else:
            start = self.dwell.reloaded(section.stops[0], unloaded, section.hand_over)
        start = start if start < NEVER else ready
        end = times.arrival(start)
        return start, (end if end < NEVER else start + times.shortest)

    def ends(
        self, step: int, end: Moment, unloading: Span | None = None, stays: bool = True
    ) -> list[Moment]:
        """Of this and each later section at the earliest, if this one has that end.

        `unloading` is that after this section, if it is known. Unless the load `stays`, it
        changes vehicle there, also where the route counts on it staying aboard.
        """
        ends, dwell = [end], self.dwell
        for later in range(step + 1, len(self._sections)):
            section = self._sections[later]
            if end < NEVER and not (stays and section.aboard_with):
                hub = section.stops[0]
                unloaded = unloading.end if unloading else dwell.unloaded(hub, end)
                end = dwell.reloaded(hub, unloaded, section.hand_over)
            end = self._times[later].arrival(end)
            ends.append(end)
            stays, unloading = True, None
        return ends

    def delivery(self, step: int, end: Moment, unloading: Span | None, stays: bool) -> Moment:
        """For a position that a vehicle has bid, and so has checked against the hard limits."""
        if step == len(self._sections) - 1:
            return unloading.start if unloading else end
        last = self.ends(step, end, unloading or Span(end, end), stays)[-1]
        return self.dwell.delivered(self._destination, last)

    def limits(
        self, ends: list[Moment], due: Moment, early: bool
    ) -> tuple[list[Moment], list[Moment]]:
        """For the last sections, which have these earliest ends: the latest and the wanted ends.

        A later end than the latest makes the load late, or later than it is. A later end than the
        wanted one delays a load that is to be `early`.
        """
        delivery = self.dwell.delivered(self._destination, ends[-1])
        if delivery >= NEVER:
            return ends, ends
        latest = self._last_ends(max(delivery, min(due, delivery + FAR_ENOUGH)), ends)
        return latest, self._last_ends(delivery, ends) if early and delivery < due else latest

    def margins(
        self, step: int, ready: Moment, ends: Sequence[Moment], due: Moment
    ) -> list[Seconds]:
        """For this and each later section: the time to spare if the load never had to wait."""
        margins, driving = [], sum([times.shortest for times in self._times[step:]])
        for later, end in enumerate(ends, step):
            section, at_stop = self._sections[later], 0
            if not section.aboard_with:
                at_stop = section.hand_over + self.dwell.loading_time(section.stops[0], not later)
                at_stop += self.dwell.unloading_time(section.stops[0], False) if later else 0
            margins.append(due - ready - at_stop - driving)
            ready, driving = end, driving - self._times[later].shortest
        return margins

    def _last_ends(self, delivery: Moment, ends: Sequence[Moment]) -> list[Moment]:
        """The last end of each of those sections that still makes that delivery."""
        found = [max(self.dwell.last_arrival_to_deliver(self._destination, delivery), ends[-1])]
        for back in range(1, len(ends)):
            section, last = self._sections[-back], self._times[-back].leave_by(found[-1])
            if not section.aboard_with:
                last = self.dwell.last_arrival_to_change(section.stops[0], last, section.hand_over)
            found.append(max(last, ends[-back - 1]))
        return found[::-1]
