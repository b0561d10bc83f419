"""The state of one exchange at the platform: each load's routing, and what the carriers hold."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import combinations, islice
from math import fsum
from operator import attrgetter
from typing import Final, NamedTuple

from groupage.market.directory import Market
from groupage.market.exchange.alternatives import Alternatives, Meeting
from groupage.market.exchange.geography import Geography
from groupage.market.exchange.program import LEAST_GAIN
from groupage.market.exchange.routings import Catalogue, Routing
from groupage.market.exchange.scope import Scope
from groupage.market.exchange.trunk import Trunk, TrunkTrip
from groupage.market.exchange.winners import Lots
from groupage.market.ledger import Ledger
from groupage.market.preferences import barred
from groupage.market.proposal import Journey, Proposal
from groupage.market.turn import Turn
from groupage.ontology.cargo import Load, load_id, order_of
from groupage.ontology.messages.exchange import DraftTours, OpenExchange
from groupage.ontology.positions import Booking
from groupage.ontology.scenario import Order
from groupage.ontology.shipments import Shipment
from groupage.ontology.units import Moment
from groupage.schedule.appointments import rides_in
from groupage.schedule.splitting import fewest_parts, part_of, usable_size
from groupage.schedule.stowage import Cargo, accepts, largest_part

MOST_PARTS: Final = 24
"""An unserved order that crewed vehicles would have to take in more is left to the others."""
TRUNK_TRIES: Final = 2
MOST_SURVEYED: Final = 32
"""Loads times hubs."""


class Standing(NamedTuple):
    """The lower the better, in this order."""

    unserved: float
    tardiness: int
    delay: int
    price: float

    def beats(self, other: "Standing") -> bool:
        return self < other._replace(price=other.price - LEAST_GAIN)


class Cluster(NamedTuple):
    """The orders of one day's tour, or an order by itself that is on none."""

    orders: tuple[str, ...]
    places: tuple[str, ...]
    moment: Moment
    troubled: bool
    """Some order in it is unserved, or may be late."""
    holder: str | None = None
    """The address of the carrier whose tour it is."""


class Board:
    def __init__(
        self, market: Market, ledger: Ledger, scope: Scope, trunk: Trunk, turn: Turn
    ) -> None:
        self._market, self._ledger, self._scope, self._turn = market, ledger, scope, turn
        self.orders = {order.id: order for order in scope.orders}
        self.trunk, self.catalogue = trunk, Catalogue(market, scope, turn, trunk)
        places = scope.places(trunk.places, turn.rng)
        shunned = {id: barred(ledger, id) for id in self.orders}
        self.geography = Geography(market, scope.lines, places, shunned)
        self.alternatives = Alternatives(self.catalogue, self.geography, turn.rng)
        self.hubs = self.alternatives.hubs if len(scope.crewed) > 1 else []
        """Where one crewed vehicle might hand a load to another."""
        self.capacity = max(line.hold.capacity for line in scope.lines)
        """Of the largest crewed vehicle."""
        self.loads: dict[str, list[Load]] = {}
        """By order."""
        self.routings: dict[str, Routing] = {}
        """By load, for the orders that are served."""
        self.drafts: dict[str, DraftTours] = {}
        """By address."""
        self._booked: dict[int, tuple[str, Journey]] = {}
        """By shipment, as the exchange found it: its carrier's address, and its bookings."""
        self.at_first = Standing(0, 0, 0, 0)
        """Once it is open."""
        self._locked: set[str] = set()
        """Orders with a ride that stays as it is booked. Their other rides keep their windows."""
        self._told: dict[str, set[int]] = {address: set() for address in scope.addresses}
        for order in scope.orders:
            self._enter(order, ledger.journeys.get(order.id, {}))
        self._as_found = dict(self.routings)
        """A load that the drafts lose can always go back to this."""
        self.geography.divide(
            [(order, load) for order in scope.orders for load in self.loads[order.id]],
            self.alternatives.gateways,
            ((to, self.catalogue.shipments[id]) for id, (to, _) in self._booked.items()),
        )

    def openings(self) -> dict[str, OpenExchange]:
        scope, held = self._scope, {address: list[int]() for address in self._told}
        for id, (address, _) in self._booked.items():
            held[address].append(id)
        pinned = sorted({order.vehicle for order in scope.orders if order.vehicle})
        return {
            address: OpenExchange(
                self._turn.round,
                *(scope.period.start, scope.period.end, self.geography.places_of(address)),
                self.describe(address, ids),
                tuple(vehicle for vehicle in pinned if scope.crewed.get(vehicle) == address),
                scope.troubled,
            )
            for address, ids in held.items()
        }

    def open_with(self, drafts: Mapping[str, DraftTours]) -> None:
        """A shipment that its carrier has left out of its drafts stays as it is booked."""
        self.drafts = dict(drafts)
        holder = self.holders()
        for load, routing in list(self.routings.items()):
            if any(one.id not in holder for one in routing.shipments):
                rides = [
                    self._booked[r.id][1] if isinstance(r, Shipment) and r.id not in holder else r
                    for r in routing.rides
                ]
                order = self.orders[order_of(load)]
                self.routings[load] = self.catalogue.routing(order, routing.load, rides)
                self._locked.add(order.id)
        self.at_first = self.standing()

    def describe(self, address: str, ids: Iterable[int]) -> tuple[Shipment, ...]:
        """Those of these shipments that the carrier has not been told of yet."""
        new = sorted(set(ids) - self._told[address])
        self._told[address].update(new)
        return tuple(self.catalogue.shipments[id] for id in new)

    def holders(self) -> dict[int, str]:
        drafts = self.drafts.items()
        return {id: to for to, own in drafts for tour in own.tours for id in tour.shipments}

    def bidders(self, shipment: Shipment) -> list[str]:
        ends = shipment.origin, shipment.destination
        return self.geography.carriers(shipment.load, *ends, shipment.terms.vehicle)

    def movable(self) -> list[str]:
        return [id for id in self.orders if id not in self._locked]

    def standing(self) -> Standing:
        routings, drafts = self.routings.values(), self.drafts.values()
        unserved = (self.orders[id] for id in self.orders if not self.is_served(id))
        return Standing(
            sum(map(self.catalogue.worth, unserved)),
            sum(one.tardiness for one in routings) + sum(one.tardiness for one in drafts),
            sum(one.delay for one in routings) + sum(one.delay for one in drafts),
            fsum([*(x.price for x in routings), *(x.price for x in drafts), self.trunk.price()]),
        )

    def tell_saving(self, standing: Standing | None = None) -> None:
        if (now := standing or self.standing()).beats(self.at_first):
            self._turn.found(self.at_first.price - now.price)

    def is_served(self, order: str) -> bool:
        return self.loads[order][0].id in self.routings

    def is_on_time(self, lots: Lots) -> bool:
        """Whether all these loads are served, and none is or may be late."""
        late, present = (
            {id for own in self.drafts.values() for id in own.late},
            lots.present.values(),
        )
        return len(present) == len(lots.routings) and not any(
            one.tardiness or one.delay or any(s.id in late for s in one.shipments)
            for one in present
        )

    def clusters(self) -> list[Cluster]:
        found, shipments = [], self.catalogue.shipments
        for to, draft in self.drafts.items():
            late = set(draft.late)
            for tour in draft.tours:
                own = [shipments[id] for id in tour.shipments]
                own = [one for one in own if order_of(one.load.id) not in self._locked]
                if orders := tuple(dict.fromkeys(order_of(one.load.id) for one in own)):
                    places = tuple(p for one in own for p in (one.origin, one.destination))
                    moment = max(tour.start, sum(one.ready for one in own) // len(own))
                    troubled = not late.isdisjoint(tour.shipments)
                    found.append(Cluster(orders, places, moment, troubled, to))
        on_tours = {order for cluster in found for order in cluster.orders}
        for order in (self.orders[id] for id in self.movable() if id not in on_tours):
            routings = [self.routings.get(load.id) for load in self.loads[order.id]]
            troubled = any(one is None or one.tardiness for one in routings)
            found.append(
                Cluster((order.id,), (order.origin, order.destination), order.ready, troubled)
            )
        return found

    def meetings(self, orders: Iterable[str]) -> list[Meeting]:
        """Those at which crewed vehicles hand these orders over now."""
        routings = (self.routings.get(load.id) for id in orders for load in self.loads[id])
        both = (one for one in routings if one and len(one.shipments) == len(one.rides))
        legs = (leg for one in both for leg in one.shipments[:-1])
        return list(dict.fromkeys(Meeting(leg.destination, leg.unloaded_by) for leg in legs))

    def lots(self, orders: Sequence[str], meetings: Sequence[Meeting] = ()) -> Lots:
        """These orders, each with its present routing and a few others."""
        ways, opened = self.alternatives, {load.id for id in orders for load in self.loads[id]}
        found: dict[str, list[Routing]] = {}
        rng = self._turn.rng
        for order in (self.orders[id] for id in orders):
            for load in self.loads[order.id]:
                now = self.routings.get(load.id)
                others = [ways.direct(order, load)]
                others += [ways.on_trunk(order, load, opened) for _ in range(TRUNK_TRIES)]
                others += [ways.by_meetings(order, load, [one]) for one in meetings]
                pairs = list(combinations(sorted(meetings, key=attrgetter("moment")), 2))
                twice = (
                    ways.by_meetings(order, load, pair) for pair in rng.sample(pairs, len(pairs))
                )
                others += islice(filter(None, twice), len(meetings) // 2)
                if now and now.hubs and len(now.shipments) == len(now.rides):
                    others.append(ways.by_way_of(order, load, now.hubs))
                found[load.id] = _distinct([now or self._as_found.get(load.id), *others])
        return self._as_lots(found)

    def survey(self) -> Lots | None:
        """Every load by way of every hub. None if that is too many, or the trunk is in use."""
        ways, orders = self.alternatives, [self.orders[id] for id in self.movable()]
        loads = [(order, load) for order in orders for load in self.loads[order.id]]
        on_trunk = any(one.trips for one in self.routings.values())
        if on_trunk or not 0 < len(loads) * len(self.hubs) <= MOST_SURVEYED:
            return None
        found = {}
        for order, load in loads:
            by_hubs = [ways.with_open_times(order, load, [Meeting(hub, 0)]) for hub in self.hubs]
            found[load.id] = _distinct(
                [self.routings.get(load.id), ways.direct(order, load), *by_hubs]
            )
        return self._as_lots(found) if any(found.values()) else None

    def following(self, findings: Mapping[str, Sequence[Meeting]], open_times: bool) -> Lots:
        """Every load as it is now, direct, and by the meetings that a survey found for it."""
        ways, found = self.alternatives, {}
        for order in (self.orders[id] for id in self.movable()):
            for load in self.loads[order.id]:
                by_way = ways.with_open_times if open_times else ways.by_meetings
                others = [by_way(order, load, findings[load.id])] if load.id in findings else []
                found[load.id] = _distinct(
                    [self.routings.get(load.id), ways.direct(order, load), *others]
                )
        return self._as_lots(found)

    def first_choices(self) -> Lots:
        """Every order that may move, with the obvious routings and, last, its present one."""
        ways, opened = self.alternatives, {x.id for id in self.movable() for x in self.loads[id]}
        found = {}
        for order in (self.orders[id] for id in self.movable()):
            for load in self.loads[order.id]:
                trunk = [ways.on_trunk(order, load, opened, rank) for rank in range(TRUNK_TRIES)]
                now = self.routings.get(load.id)
                found[load.id] = _distinct([ways.direct(order, load), *trunk, now])
        return self._as_lots(found)

    def reroute(self, loads: Iterable[str], routings: Mapping[str, Routing]) -> None:
        """Those of the loads that are given no routing are unserved."""
        for load in loads:
            for trip in self.routings.pop(load).trips if load in self.routings else ():
                del trip.aboard[load]
            if routing := routings.get(load):
                self.routings[load] = routing.whole or routing
                for trip in routing.trips:
                    trip.aboard[load] = routing.load

    def has_room(self, loads: Collection[str], routings: Iterable[Routing]) -> bool:
        """Whether the trunk takes these routings in place of the loads' present ones."""
        cargoes: dict[TrunkTrip, Cargo] = {}
        for routing in routings:
            for trip in routing.trips:
                cargo = cargoes[trip] if trip in cargoes else trip.cargo(loads)
                if not trip.takes(routing.load, cargo):
                    return False
                cargoes[trip] = cargo.plus(routing.load)
        return True

    def reconcile(self, drafts: Mapping[str, DraftTours]) -> dict[str, tuple[int, ...]]:
        """Take the carriers' word. An order that lacks a carrier for some shipment is unserved.

        Returns, by address, the shipments that carriers hold in vain and are to give up.
        """
        self.drafts.update(drafts)
        holder = self.holders()
        for order, loads in self.loads.items():
            routings = [self.routings.get(load.id) for load in loads]
            if any(routings) and not all(
                r and all(s.id in holder for s in r.shipments) for r in routings
            ):
                self.reroute([load.id for load in self.loads[order]], {})
        needed = {one.id for routing in self.routings.values() for one in routing.shipments}
        vain: dict[str, list[int]] = {}
        for id in sorted(holder.keys() - needed):
            vain.setdefault(holder[id], []).append(id)
        return {address: tuple(ids) for address, ids in vain.items()}

    def proposal(self, bookings: Mapping[int, Booking]) -> Proposal:
        """A shipment with no new booking rides as it did."""
        proposal: Proposal = {}
        for order, loads in self.loads.items():
            journeys = {
                load.id: tuple(b for ride in routing.rides for b in self._booked_as(ride, bookings))
                for load in loads
                if (routing := self.routings.get(load.id))
            }
            if journeys != self._ledger.journeys.get(order, {}):
                proposal[order] = journeys
        return proposal

    def _booked_as(self, ride: Shipment | Journey, bookings: Mapping[int, Booking]) -> Journey:
        if not isinstance(ride, Shipment):
            return ride
        return (bookings[ride.id],) if ride.id in bookings else self._booked[ride.id][1]

    def _as_lots(self, routings: dict[str, list[Routing]]) -> Lots:
        present = {load: self.routings[load] for load in routings if load in self.routings}
        routings |= {
            load: [now] for load, now in present.items() if order_of(load) in self._ledger.held
        }
        orders = dict.fromkeys(map(order_of, routings))
        return Lots(routings, present, {id: self.catalogue.worth(self.orders[id]) for id in orders})

    def _enter(self, order: Order, journeys: Mapping[str, Journey]) -> None:
        crewed = self._scope.crewed
        self.loads[order.id] = [j[0].load for j in journeys.values()] or self._parts(order)
        for load, journey in journeys.items():
            routing = self.catalogue.as_booked(
                order, journey, crewed, order.id in self._ledger.held
            )
            self.reroute([load], {load: routing})
            fixed = 0
            for ride, booked in zip(routing.rides, rides_in(journey), strict=True):
                if isinstance(ride, Shipment):
                    self._booked[ride.id] = crewed[booked[0].carrier, booked[0].vehicle], (*booked,)
                else:
                    fixed += sum(len(booking.hops) for booking in booked)
            if fixed > len(routing.trips):
                self._locked.add(order.id)

    def _parts(self, order: Order) -> list[Load]:
        """Of an unserved order: the fewest that its largest crewed vehicle can take."""
        whole = Load(
            load_id(order.id, 1), order.quantity, order.weight_kg, order.volume_m3, order.product
        )
        holds = (line.hold for line in self._scope.lines if accepts(line.hold, order.product))
        room = max((largest_part(hold, whole) for hold in holds), default=0)
        size = usable_size(room, float(order.quantity).is_integer())
        if order.split == "no" or not order.quantity / MOST_PARTS <= size < order.quantity:
            return [whole]
        parts = enumerate(fewest_parts(order.quantity, size), 1)
        return [part_of(whole, quantity, load_id(order.id, number)) for number, quantity in parts]


def _distinct(routings: Collection[Routing | None]) -> list[Routing]:
    found: dict[object, Routing] = {}
    for one in filter(None, routings):
        found.setdefault((tuple(s.id for s in one.shipments), one.trips), one)
    return list(found.values())
