"""The back office of a carrier whose bids someone else's agent makes.

The agent decides. The office tells it what the vehicles could do, checks what it says, and keeps
the bookings, from which Groupage answers every other question in the carrier's name.
"""

from collections.abc import Mapping
from math import fsum
from typing import Any, Final, NamedTuple, TypeAlias

import msgspec

from groupage.carrier.bidding.candidates import request_for
from groupage.carrier.fleet import Fleet
from groupage.ontology.acl import Malformed
from groupage.ontology.messages.auction import (
    AcceptProposals,
    CallForProposals,
    Confirmed,
    Proposals,
)
from groupage.ontology.positions import Booking, Position, Task
from groupage.ontology.scenario import Vehicle
from groupage.ontology.strategies import Pricing
from groupage.ontology.units import Span
from groupage.schedule import Impossible, Request

Json: TypeAlias = dict[str, Any]
Key: TypeAlias = tuple[str, str]
"""A team and a load."""

PRICES_KEPT: Final = 50_000


class AsBid(Pricing):
    """The pricing of such a carrier: a load pays the bid that won it, and any other its cost."""

    def __init__(self, agent: type, parameters: Mapping[str, Any]) -> None:
        self.agent, self.parameters = agent, parameters
        """The agent's class, and what it is made with besides its address and password."""
        self._won: dict[tuple[str, str, str], float] = {}
        """By vehicle, load and the stop at which it boards."""

    def price(self, task: Task, cost: float, vehicle: Vehicle) -> float:
        keys = ((vehicle.id, task.load.id, stop) for stop in task.stops[:-1])
        bids = [self._won[key] for key in keys if key in self._won]
        return max(0, fsum(bids)) if bids else cost

    def record(self, booking: Booking, price: float) -> None:
        for hop in booking.hops:
            self._won[booking.vehicle, booking.load.id, hop.origin] = price / len(booking.hops)
        while len(self._won) > PRICES_KEPT:
            del self._won[next(iter(self._won))]


class Carriage(NamedTuple):
    """How one vehicle could carry a task. The price of the position is the cost that it adds."""

    position: Json
    booking: Json


class BackOffice:
    """The agent sees `carrier`, `tasks`, `ways` and `book`, all in the JSON of the messages."""

    def __init__(self, carrier: str, pricing: AsBid) -> None:
        self.carrier = carrier
        self.tasks: dict[Key, Json] = {}
        """The tasks that are open for bids."""
        self._pricing = pricing
        self._requests: dict[Key, Request] = {}
        self._bid: dict[Key, Position] = {}
        self._accepted: dict[str, Key] = {}
        self._booked: list[Booking] = []
        self._fleet: Fleet | None = None

    def ways(self, team: str, load: str) -> list[Carriage]:
        """The earliest way for each of the team's vehicles that has one, around its bookings."""
        assert self._fleet
        request, ways = self._requests[team, load], []
        for vehicle in self._fleet.teams[team]:
            if found := self._fleet.schedules[vehicle.id].earliest(request):
                booking, cost = found.booking, round(found.price, 4)
                position = Position(
                    vehicle.id,
                    found.start,
                    found.end,
                    cost,
                    booking.aboard,
                    None,
                    booking.unloading,
                )
                ways.append(Carriage(msgspec.to_builtins(position), msgspec.to_builtins(booking)))
        return ways

    def book(self, booking: Json) -> bool:
        """Book an accepted position. False if other bookings have since taken its time or room."""
        assert self._fleet
        wanted = msgspec.convert(booking, Booking)
        key = self._accepted.pop(wanted.load.id, None)
        if key is None:
            raise ValueError(f"{wanted.load.id} is not accepted, or is booked already")
        request, position = self._requests[key], self._bid[key]
        if wanted.carrier != self.carrier or not _is_as_bid(wanted, request, position):
            raise ValueError(f"the booking of {wanted.load.id} is not the position that was bid")
        try:
            self._fleet.book(wanted)
        except Impossible:
            return False
        # The hand-over is the hub's to charge.
        hand_over = 0 if wanted.aboard else request.hand_over_cost
        self._pricing.record(wanted, position.price - hand_over)
        self._booked.append(wanted)
        return True

    # The rest is for Groupage, which calls it before and after each of the agent's answers.

    def hear_call(self, fleet: Fleet, call: CallForProposals) -> tuple[Booking, ...]:
        """Returns the bookings that cannot be kept without the released ones."""
        if fleet is not self._fleet:
            # Each wave has a fleet of its own.
            self._fleet, self.tasks, self._requests, self._bid = fleet, {}, {}, {}
        for team, loads in call.tasks.items():
            for load, tasks in loads.items():
                for known in (self.tasks, self._requests, self._bid):
                    known.pop((team, load), None)
                if tasks and tasks[0].confirmable:
                    first, onward = tasks[0], any(one.step == tasks[0].step + 1 for one in tasks)
                    site = fleet.sites[first.stops[0]]
                    self.tasks[team, load] = msgspec.to_builtins(first)
                    self._requests[team, load] = request_for(first, site, onward)
        return tuple(fleet.release(call.released))

    def check_proposals(self, proposals: Proposals) -> None:
        assert self._fleet
        for bid in proposals.bids:
            key = bid.team, bid.load
            if bid.carrier != self.carrier or key not in self._requests:
                raise Malformed(
                    f"it bids as {bid.carrier}, with team {bid.team}, for {bid.load}, "
                    "which is not among office.tasks"
                )
            team = {vehicle.id for vehicle in self._fleet.teams[bid.team]}
            self._bid.pop(key, None)
            for position in filter(None, (bid.potential, bid.effective)):
                if position.vehicle not in team:
                    raise Malformed(f"{position.vehicle} is no vehicle of team {bid.team}")
                if not self._requests[key].ready <= position.start <= position.end:
                    raise Malformed(f"its bid for {bid.load} has impossible times")
                self._bid[key] = position
        if proposals.given_up:
            raise Malformed("given_up is for the office to fill in")

    def hear_acceptance(self, accepted: AcceptProposals) -> None:
        self._accepted = {
            load: (team, load) for team, own in accepted.loads.items() for load in own
        }
        self._booked = []

    def check_confirmed(self, confirmed: Confirmed) -> None:
        self._accepted = {}
        if set(confirmed.bookings) != set(self._booked) or len(confirmed.bookings) > len(
            self._booked
        ):
            raise Malformed("it must confirm exactly the bookings that office.book has taken")


def _is_as_bid(booking: Booking, request: Request, position: Position) -> bool:
    hops = booking.hops
    return (
        bool(hops)
        and (booking.load, booking.vehicle) == (request.load, position.vehicle)
        and (hops[0].origin, *(hop.destination for hop in hops)) == request.stops
        and (hops[0].depart, hops[-1].arrive) == (position.start, position.end)
        and booking.aboard == position.aboard
        and booking.unloaded == (position.unloading or Span(position.end, position.end))
    )
