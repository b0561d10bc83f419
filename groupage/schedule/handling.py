"""How long loading and unloading take at a place, and when a terminal can do them.

A terminal handles the loads of hired and timetabled vehicles. It works on any number at once, so
each load's times follow from the place and from that load alone.
"""

from collections.abc import Iterable

from groupage.ontology.cargo import NO_TERMS, Terms
from groupage.ontology.scenario import Location, Settings
from groupage.ontology.units import NEVER, Moment, Seconds, Span
from groupage.schedule.calendar import calendar_of


class Site:
    """A location with its opening hours as a calendar."""

    def __init__(self, location: Location, settings: Settings) -> None:
        self.location = location
        self.hours = calendar_of(location.open, settings)
        self.instant = not (location.open or location.stop_time or location.unit_time)
        """It is always open, and handling takes no time unless an order says so."""

    def handling(self, quantity: float, stated: Seconds | None = None) -> Seconds:
        """For one load, without the time for the stop. An order's own time goes first."""
        return round(self.location.unit_time * quantity) if stated is None else stated

    def loading(self, quantity: float, ready: Moment, terms: Terms = NO_TERMS) -> Span | None:
        """The terminal's first chance from `ready`. None if that is after `pickup_by`."""
        return self._first(ready, terms.pickup_by, self.handling(quantity, terms.load_time))

    def unloading(self, quantity: float, arrival: Moment, terms: Terms = NO_TERMS) -> Span | None:
        """The terminal's first chance after the arrival. None if that is after `deliver_by`."""
        seconds = self.handling(quantity, terms.unload_time)
        return self._first(max(arrival, terms.deliver_from), terms.deliver_by, seconds)

    def ready_by(self, quantity: float, departure: Moment, terms: Terms = NO_TERMS) -> Moment:
        """The last moment at which loading can begin for that departure."""
        seconds = self.location.stop_time + self.handling(quantity, terms.load_time)
        return self.last_open(min(departure - seconds, terms.pickup_by))

    def arrive_by(self, quantity: float, unloaded: Moment, terms: Terms = NO_TERMS) -> Moment:
        """The last arrival that lets unloading end by then."""
        seconds = self.location.stop_time + self.handling(quantity, terms.unload_time)
        return self.last_open(min(unloaded - seconds, terms.deliver_by))

    def hand_over(self, quantity: float, arrival: Moment, unloaded: Moment, known: bool) -> Seconds:
        """From the arrival until the next vehicle can load.

        `unloaded` is 0 if the unloading takes no time, or if it is not `known` yet.
        """
        if not (unloaded or known or self.instant) and (span := self.unloading(quantity, arrival)):
            unloaded = span.end
        return max(0, unloaded - arrival) + self.location.transfer_time

    def next_open(self, moment: Moment) -> Moment:
        return self.hours.next_open(moment) if self.hours else moment

    def last_open(self, moment: Moment) -> Moment:
        return self.hours.last_open(moment) if self.hours else moment

    def _first(self, since: Moment, until: Moment, seconds: Seconds) -> Span | None:
        start = self.next_open(since)
        if start > until or start >= NEVER:
            return None
        return Span(start, start + self.location.stop_time + seconds)


def sites_of(settings: Settings, locations: Iterable[Location]) -> dict[str, Site]:
    return {location.id: Site(location, settings) for location in locations}
