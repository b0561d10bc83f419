"""Departures that may shift, tied together by the loads that pass from one to the next, compiled.

This is a simple temporal network. Every trip knows the earliest and the latest time at which it
can leave, so that one comparison tells whether another load can meet it. At a hub with opening
hours a tie has no constant length. A later arrival still never catches an earlier departure, and
that is all that the updates rely on.

A ride is one load on one trip. A load's rides form a chain, and so do the rides of a trip.
"""

from typing import Any, Final, Protocol

import numpy as np

from groupage.compiling import inner
from groupage.schedule.forward_pass import Row, Rows
from groupage.schedule.transfers import after_transfer, before_transfer

NONE: Final[Any] = np.int64(-1)
"""In place of an index. It ends a chain."""
KEEP: Final[Any] = np.False_
"""For `end_trail`. Given a plain False, numba would compile it once more for that very value."""

TRIP_TIMES: Final = (
    *("floor", "ceiling"),  # Its own limits on leaving.
    *("earliest", "latest"),  # These also heed its ties.
    *("duration", "first_ride"),
    *("noted", "next_noted", "was_earliest", "was_latest"),  # Its entry in the trail.
    *("pending", "next_pending"),  # Its entry in the stack of trips whose ties are to be looked at.
)
RIDE_TIMES: Final = (
    *("trip", "next_aboard"),
    *("before", "after"),  # The load's other rides.
    "hub",  # Where it changes vehicle for this ride. NONE if it starts here or stays aboard.
    "ready",  # Of its first ride: the first departure that it can catch.
    "arrive_by",  # Of its last ride.
    "longest_wait",
)
CHAINS: Final = ("noted", "pending")
"""The first trip of the trail, which has the times from before a change, and that of the stack."""


class TemporalNetwork(Protocol):
    """Records with at least the fields above. A ride also has a `quantity`."""

    @property
    def trips(self) -> Rows: ...
    @property
    def rides(self) -> Rows: ...
    @property
    def places(self) -> Rows: ...
    @property
    def periods(self) -> Rows: ...
    @property
    def state(self) -> Rows: ...


@inner
def ready(network: TemporalNetwork, ride: Row) -> int:
    """When the load could leave on that ride."""
    if ride.before == NONE:
        return int(ride.ready)
    trip = network.trips[network.rides[ride.before].trip]
    arrival: int = trip.earliest + trip.duration
    if ride.hub == NONE:
        return arrival
    return after_transfer(network.periods, network.places[ride.hub], ride.quantity, arrival)


@inner
def tighten(network: TemporalNetwork, first: int) -> bool:
    """Pass on the effect of a load's new rides, from its first. False if the ties cannot hold."""
    holds, number = True, first
    while holds and number != NONE:
        ride = network.rides[number]
        holds, number = _hold_back(network, ride) and _bring_forward(network, ride), ride.after
    # Ties that form a loop push each other on until one passes its latest time.
    while network.state[0].pending != NONE:
        number = _pop(network).first_ride
        while holds and number != NONE:
            ride = network.rides[number]
            if ride.after != NONE:
                holds = _hold_back(network, network.rides[ride.after])
            if holds and ride.before != NONE:
                holds = _bring_forward(network, network.rides[ride.before])
            number = ride.next_aboard
    return holds


@inner
def loosen(network: TemporalNetwork) -> None:
    """Work out anew the times of the trips in the trail, which lost rides or got wider limits."""
    number = network.state[0].noted
    while number != NONE:
        _push(network, number)
        number = network.trips[number].next_noted
    while network.state[0].pending != NONE:
        _widen(network, _pop(network))


@inner
def note(network: TemporalNetwork, number: int) -> None:
    """Put a trip in the trail, before its times or its rides change."""
    trip, state = network.trips[number], network.state[0]
    if not trip.noted:
        trip.noted, trip.was_earliest, trip.was_latest = 1, trip.earliest, trip.latest
        trip.next_noted, state.noted = state.noted, number


@inner
def end_trail(network: TemporalNetwork, rewind: bool) -> None:
    state = network.state[0]
    while state.noted != NONE:
        trip = network.trips[state.noted]
        if rewind:
            trip.earliest, trip.latest = trip.was_earliest, trip.was_latest
        trip.noted, state.noted = 0, trip.next_noted


@inner
def keeps_waiting(network: TemporalNetwork, trip: Row, depart: int) -> bool:
    """Whether to leave then makes a load on the trip wait too long."""
    number = trip.first_ride
    while number != NONE:
        ride = network.rides[number]
        if depart - ready(network, ride) > ride.longest_wait:
            return True
        number = ride.next_aboard
    return False


@inner
def _leave_by(network: TemporalNetwork, ride: Row) -> int:
    arrive_by = ride.arrive_by
    if ride.after != NONE:
        onward = network.rides[ride.after]
        arrive_by = network.trips[onward.trip].latest
        if onward.hub != NONE:
            hub = network.places[onward.hub]
            arrive_by = before_transfer(network.periods, hub, ride.quantity, arrive_by)
    return int(arrive_by - network.trips[ride.trip].duration)


@inner
def _hold_back(network: TemporalNetwork, ride: Row) -> bool:
    """Have the ride's trip wait for the load."""
    trip, time = network.trips[ride.trip], ready(network, ride)
    if trip.earliest < time <= trip.latest:
        _push(network, ride.trip)
        trip.earliest = time
    return bool(time <= trip.latest)


@inner
def _bring_forward(network: TemporalNetwork, ride: Row) -> bool:
    """Have the ride's trip leave in time for the load's next, or for its delivery."""
    trip, time = network.trips[ride.trip], _leave_by(network, ride)
    if trip.earliest <= time < trip.latest:
        _push(network, ride.trip)
        trip.latest = time
    return bool(time >= trip.earliest)


@inner
def _widen(network: TemporalNetwork, trip: Row) -> None:
    """Give a trip the times that its rides allow. Trips that it was holding are then pending."""
    earliest, latest, number = trip.floor, trip.ceiling, trip.first_ride
    while number != NONE:
        ride = network.rides[number]
        earliest = max(earliest, ready(network, ride))
        latest, number = min(latest, _leave_by(network, ride)), ride.next_aboard
    sooner, later = earliest < trip.earliest, latest > trip.latest
    number = trip.first_ride if sooner or later else NONE
    while number != NONE:
        ride = network.rides[number]
        if sooner and ride.after != NONE:
            other = network.rides[ride.after]
            held = network.trips[other.trip]
            if held.floor < held.earliest == ready(network, other):
                _push(network, other.trip)
        if later and ride.before != NONE:
            other = network.rides[ride.before]
            held = network.trips[other.trip]
            if held.ceiling > held.latest == _leave_by(network, other):
                _push(network, other.trip)
        number = ride.next_aboard
    trip.earliest, trip.latest = earliest, latest


@inner
def _push(network: TemporalNetwork, number: int) -> None:
    trip, state = network.trips[number], network.state[0]
    note(network, number)
    if not trip.pending:
        trip.pending, trip.next_pending, state.pending = 1, state.pending, number


@inner
def _pop(network: TemporalNetwork) -> Row:
    state = network.state[0]
    trip = network.trips[state.pending]
    trip.pending, state.pending = 0, trip.next_pending
    return trip
