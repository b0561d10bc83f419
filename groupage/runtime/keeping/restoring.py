"""Entering an earlier plan's bookings in the carriers' schedules, as far as they can be kept."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from typing import Final, NamedTuple, TypeAlias

from msgspec.structs import replace

from groupage.carrier.fleet import Fleet
from groupage.market.proposal import Journey
from groupage.market.revision import Journeys, is_unchanged
from groupage.ontology.cargo import Load
from groupage.ontology.positions import Booking
from groupage.ontology.scenario import Order, Scenario
from groupage.ontology.shipments import Shipment
from groupage.runtime.keeping.earlier import Earlier, VehicleKey
from groupage.schedule import OwnSchedule, Schedule
from groupage.schedule.appointments import as_it_rides, rides_in
from groupage.schedule.base import Unbookable
from groupage.schedule.handling import sites_of
from groupage.schedule.journeys import keeps_limits
from groupage.schedule.rebooking import (
    as_kept,
    book_again,
    is_timely,
    latest_delivery,
    shipment_of,
    slotted,
    with_needs,
)

_Ride: TypeAlias = tuple[str, str, int]
"""An order, its load, and the number of the ride."""
OUTRANKS: Final = 100
"""How many orders give way before one of the next rank does."""


class Restored(NamedTuple):
    journeys: dict[str, dict[str, Journey]]
    """Of the orders that are booked."""
    causes: dict[str, str]
    """By order: why one that was served before is not."""
    exact: bool
    """The schedules hold every earlier ride, at its earlier times."""


def restore(
    scenario: Scenario,
    fleets: Iterable[Fleet],
    earlier: Earlier,
    urgent: Journeys,
    spared: Collection[str],
) -> Restored:
    """Book blank fleets. The `urgent` journeys go first, and then the earlier ones of `spared`."""
    return _Restoration(scenario, fleets, earlier, urgent, spared).run()


class _Restoration:
    def __init__(
        self,
        scenario: Scenario,
        fleets: Iterable[Fleet],
        earlier: Earlier,
        urgent: Journeys,
        spared: Collection[str],
    ) -> None:
        self._settings, self._earlier = scenario.settings, earlier
        self._sites = sites_of(scenario.settings, scenario.locations)
        self._fleets = {(fleet.carrier, id): fleet for fleet in fleets for id in fleet.schedules}
        unchanged = (o.id for o in scenario.orders if is_unchanged(o, earlier.orders.get(o.id)))
        self._ranks = (
            dict.fromkeys(unchanged, 1) | dict.fromkeys(spared, 2) | dict.fromkeys(urgent, 3)
        )
        """An edited order has none, and so is the first to give way."""
        self._orders = {order.id: order for order in sorted(scenario.orders, key=self._claim)}
        self._slots = {
            key: slotted(trips, self._schedule(key))
            for key, trips in earlier.trips.items()
            if key in self._fleets
        }
        self._causes: dict[str, str] = {}
        self._exact = True
        self._was: dict[str, dict[str, Journey]] = {}
        """The journeys to keep, in the order of their claim."""
        for id, order in self._orders.items():
            if id in urgent:
                rides = {x: tuple(map(as_it_rides, rides_in(j))) for x, j in urgent[id].items()}
                self._was[id] = rides
            elif id in earlier.journeys:
                if cause := self._bar(order):
                    self._causes[id] = cause
                else:
                    self._was[id] = self._as_ordered_now(order)
        self._rides = {id: {x: list(j) for x, j in own.items()} for id, own in self._was.items()}
        """Those still in play. Crewed rides keep their earlier times here."""
        self._timed: dict[_Ride, Booking] = {}
        """What the schedules hold."""

    def run(self) -> Restored:
        for id in list(self._rides):
            self._book_terminal_rides(id)
        journeys = [one for own in self._earlier.journeys.values() for one in own.values()]
        had = Counter(_vehicle(ride) for journey in journeys for ride in journey)
        to_do = {key for key in self._fleets if self._is_crewed(key)}
        while to_do:
            rides: dict[VehicleKey, list[_Ride]] = {key: [] for key in sorted(to_do)}
            for id in self._rides:
                for ride, booking in self._rides_of(id):
                    rides.get(_vehicle(booking), []).append(ride)
            for key, own in rides.items():
                self._book_crewed_rides(key, own, shorter=len(own) < had[key])
            # An order that one vehicle cannot keep leaves its other vehicles too.
            to_do = self._give_up_broken()
        self._give_up_broken()
        kept = {id: self._booked(id) for id in self._rides}
        return Restored(
            kept, self._causes, self._exact and kept.keys() == self._earlier.journeys.keys()
        )

    def _claim(self, order: Order) -> tuple[int, int, int, float, str]:
        """The lower the stronger. Those that can wait longest give way, and large ones first."""
        return -self._ranks.get(order.id, 0), -order.priority, order.due, order.quantity, order.id

    def _bar(self, order: Order) -> str:
        """What rules its earlier journeys out at any time; empty if nothing does."""
        was, journeys = self._earlier.orders[order.id], self._earlier.journeys[order.id].values()
        if (was.origin, was.destination) != (order.origin, order.destination):
            return "It goes between other places now."
        if len(journeys) > 1 and (order.quantity != was.quantity or order.split == "no"):
            return "Its parts are no longer the same."
        if order.max_price is not None and order.max_price != was.max_price:
            return "Its price had to be judged again."
        for ride in (ride for journey in journeys for ride in journey):
            if _vehicle(ride) not in self._fleets:
                return f"{_name(ride)} is no longer in the scenario."
            if order.vehicle not in (None, _vehicle(ride)) or (
                order.private and ride.carrier != order.carrier
            ):
                return f"It may no longer ride on {_name(ride)}."
            if (hub := ride.hops[0].origin) not in self._sites:
                return f"{hub} is no longer in the scenario."
        return ""

    def _as_ordered_now(self, order: Order) -> dict[str, Journey]:
        """Its earlier journeys, with today's amounts and the slots of today's schedules."""
        journeys, found = self._earlier.journeys[order.id], {}
        for id, journey in journeys.items():
            quantity = journey[0].load.quantity if len(journeys) > 1 else order.quantity
            share = quantity / order.quantity
            load = Load(
                id, quantity, order.weight_kg * share, order.volume_m3 * share, order.product
            )
            found[id] = tuple(
                replace(one, load=load, hops=tuple(self._slots[_vehicle(one)][x] for x in one.hops))
                for one in journey
            )
        return found

    def _shipment(self, ride: _Ride) -> Shipment:
        id, load, n = ride
        order, journey = self._orders[id], self._rides[id][load]
        crewed = [self._is_crewed(_vehicle(one)) for one in journey]
        plain = shipment_of(order, journey, crewed, n, self._sites)
        kept = as_kept(plain, order, self._was[id][load][n], self._settings.timezone)
        terms = kept.terms
        if n == len(journey) - 1:
            delivered = max(one[-1].unloaded.start for one in self._was[id].values())
            latest = latest_delivery(order, delivered if id in self._ranks else 0)
            terms = replace(terms, deliver_by=min(terms.deliver_by, latest))
        ready = max(kept.ready, self._settings.start)
        worth = kept.worth * OUTRANKS ** self._ranks.get(id, 0)
        return replace(kept, ready=ready, terms=terms, worth=worth)

    def _book_terminal_rides(self, id: str) -> None:
        for ride, was in self._rides_of(id):
            if not self._is_crewed(key := _vehicle(was)):
                shipment, zone = self._shipment(ride), self._settings.timezone
                try:
                    booking = book_again(was, shipment, self._schedule(key), zone)
                except Unbookable as error:
                    self._give_up(id, f"{_name(was)} cannot take it as before: {error.why}.")
                    return
                self._timed[ride] = self._rides[id][ride[1]][ride[2]] = booking
                self._exact &= booking is was

    def _book_crewed_rides(self, key: VehicleKey, rides: list[_Ride], shorter: bool) -> None:
        """A tour that is `shorter` than it was gets new times, or it would still drive detours."""
        fleet = self._fleets[key]
        schedule = fleet.schedules[key[1]] = fleet.blank_schedule(self._schedule(key).vehicle)
        assert isinstance(schedule, OwnSchedule)
        limited = [(self._shipment(x), self._rides[x[0]][x[1]][x[2]]) for x in rides]
        as_they_were = {
            n: with_needs(was, shipment, self._sites)
            for n, (shipment, was) in enumerate(limited)
            if is_timely(was, shipment, schedule)
        }
        bookings = _held_by(schedule, as_they_were)
        if rides and (shorter or len(bookings) < len(rides)):
            # It brings numba with it, which a run with no crewed vehicle is spared.
            from groupage.carrier.retiming import retime

            self._exact = False
            retimed = _held_by(schedule, retime(fleet, schedule, limited))
            bookings = max(retimed, bookings, key=lambda own: sum(limited[n][0].worth for n in own))
        schedule.amend((), bookings.values())
        for n, ride in enumerate(rides):
            self._timed.pop(ride, None)
            if n in bookings:
                self._timed[ride] = bookings[n]

    def _give_up_broken(self) -> set[VehicleKey]:
        """Drop the orders that lack a ride or break a limit. Returns their crewed vehicles."""
        vehicles = set()
        for id in list(self._rides):
            rides, order = self._rides_of(id), self._orders[id]
            if missing := next((was for ride, was in rides if ride not in self._timed), None):
                cause = f"{_name(missing)} no longer has the room or the time for it on that day."
            elif not all(keeps_limits(order, j, self._sites) for j in self._booked(id).values()):
                cause = "Its hand-overs are no longer possible."
            else:
                continue
            vehicles |= {_vehicle(was) for _, was in rides if self._is_crewed(_vehicle(was))}
            self._give_up(id, cause)
        return vehicles

    def _give_up(self, id: str, cause: str) -> None:
        for ride, was in self._rides_of(id):
            if ride in self._timed and not self._is_crewed(_vehicle(was)):
                self._schedule(_vehicle(was)).release([self._timed.pop(ride)])
        del self._rides[id]
        self._causes[id] = cause

    def _rides_of(self, id: str) -> list[tuple[_Ride, Booking]]:
        own: Mapping[str, list[Booking]] = self._rides[id]
        return [((id, load, n), one) for load in own for n, one in enumerate(own[load])]

    def _booked(self, id: str) -> dict[str, Journey]:
        return {
            load: tuple(self._timed[id, load, n] for n in range(len(journey)))
            for load, journey in self._rides[id].items()
        }

    def _schedule(self, key: VehicleKey) -> Schedule:
        return self._fleets[key].schedules[key[1]]

    def _is_crewed(self, key: VehicleKey) -> bool:
        return self._schedule(key).vehicle.crewed


def _held_by(blank: OwnSchedule, bookings: dict[int, Booking]) -> dict[int, Booking]:
    lost = blank.copy().keep_what_it_can(list(bookings.values()))
    return {n: booking for n, booking in bookings.items() if booking not in lost}


def _vehicle(booking: Booking) -> VehicleKey:
    return booking.carrier, booking.vehicle


def _name(booking: Booking) -> str:
    return f"{booking.vehicle} ({booking.carrier})"
