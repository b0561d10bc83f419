"""A crewed vehicle's loaded trips, and the loading and unloading in the visits between them."""

from collections.abc import Mapping, Sequence
from operator import attrgetter

from msgspec import Struct

from groupage.ontology.cargo import TOLERANCE
from groupage.ontology.positions import Booking, HandlingTimes, Hop
from groupage.ontology.units import Moment, Seconds
from groupage.schedule.base import Unbookable
from groupage.schedule.handling import Site
from groupage.schedule.stowage import EMPTY, Cargo
from groupage.travel.roads import Road

_in_turn = attrgetter("start", "end", "loads")
_UNSTATED = HandlingTimes()


class Lift(Struct, frozen=True, gc=False):
    """One loading or unloading by the crew."""

    start: Moment
    end: Moment
    loads: bool
    needs: Seconds
    """The handling time that the load needs, without the time for the stop."""
    may_lapse: bool
    """It is an unloading that is left out if this vehicle also gets the load's next leg."""
    booking: Booking


class LoadedTrip(Struct, frozen=True, gc=False):
    """A trip with its cargo, the loadings before it and the unloadings after it."""

    hop: Hop
    road: Road
    begins: Moment
    """When its first loading begins."""
    ends: Moment
    """When its last unloading ends."""
    cargo: Cargo = EMPTY
    bookings: tuple[Booking, ...] = ()
    staying: tuple[str, ...] = ()
    """Loads that count on staying aboard from the trip before, so that none may come between."""
    loadings: tuple[Lift, ...] = ()
    unloadings: tuple[Lift, ...] = ()
    """Both are in order, and leave out those in no time at a place that has no limits."""

    def plus(self, booking: Booking, step: int, sites: Mapping[str, Site]) -> "LoadedTrip":
        """With the load of a booking, whose hop number `step` this trip is."""
        hop, begins, ends, needs = self.hop, self.begins, self.ends, booking.needs or _UNSTATED
        staying, loadings, unloadings = self.staying, self.loadings, self.unloadings
        if step or booking.aboard:
            staying += (booking.load.id,)
        elif booking.loading or not sites[hop.origin].instant:
            span = booking.loaded
            lift = Lift(span.start, span.end, True, needs.loading, False, booking)
            loadings, begins = in_turn((*loadings, lift)), min(begins, span.start)
        if step == len(booking.hops) - 1 and (
            booking.unloading or not sites[hop.destination].instant
        ):
            span = booking.unloaded
            lift = Lift(span.start, span.end, False, needs.unloading, needs.may_stay, booking)
            unloadings, ends = in_turn((*unloadings, lift)), max(ends, span.end)
        cargo, bookings = self.cargo.plus(booking.load), (*self.bookings, booking)
        return LoadedTrip(
            hop, self.road, begins, ends, cargo, bookings, staying, loadings, unloadings
        )

    def unloadings_before(self, following: "LoadedTrip | None") -> tuple[Lift, ...]:
        """Those that do not lapse because their load stays aboard for the following trip."""
        if following is None or not following.staying:
            return self.unloadings
        staying = following.staying
        return tuple(lift for lift in self.unloadings if lift.booking.load.id not in staying)


def in_turn(lifts: Sequence[Lift]) -> tuple[Lift, ...]:
    return tuple(sorted(lifts, key=_in_turn))


def stop_is_made(earlier: Sequence[Lift], site: Site) -> bool:
    """Whether one of the visit's earlier handlings has taken the stop time for good."""
    stop = site.location.stop_time
    return any(not x.may_lapse and x.end - x.start >= x.needs + stop for x in earlier)


def check_visit(lifts: Sequence[Lift], site: Site, since: Moment, until: Moment) -> None:
    """One load at a time, while the place is open, and the first takes the stop time."""
    for lift in lifts:
        if not since <= lift.start <= lift.end <= until:
            raise Unbookable(lift.booking, "its crew is not free to handle the load then")
        if site.next_open(lift.start) != lift.start:
            raise Unbookable(lift.booking, f"{site.location.id} is closed then")
        since = lift.end
    if lifts and lifts[0].end - lifts[0].start < lifts[0].needs + site.location.stop_time:
        raise Unbookable(lifts[0].booking, "its handling leaves no time for the stop")


def check_turnaround(
    lifts: Sequence[Lift], site: Site, before: LoadedTrip, after: LoadedTrip, capacity: float
) -> None:
    """A visit between two loaded trips, in which loads may come and go in any order."""
    since, until = before.hop.arrive, after.hop.depart
    check_visit(lifts, site, since, until)
    through = {load.id: load for load in before.cargo.loads if after.cargo.has(load.id)}
    # A load that is on both trips stays aboard in the plan, whatever its bookings say.
    done = [lift for lift in lifts if lift.booking.load.id not in through]
    if len(done) < len(lifts):
        check_visit(done, site, since, until)
    aboard = sum(load.quantity for load in through.values())
    aboard += sum(lift.booking.load.quantity for lift in done if not lift.loads)
    for lift in done:
        aboard += lift.booking.load.quantity * (1 if lift.loads else -1)
        if lift.loads and aboard > capacity + TOLERANCE:
            raise Unbookable(lift.booking, "there is no room until others are unloaded")
