"""What one exchange is about: its orders, its carriers, its places and its period."""

from collections.abc import Iterable, Sequence
from random import Random
from statistics import median
from typing import Final

from groupage.market.directory import Market
from groupage.market.ledger import Ledger
from groupage.ontology.adverts import Line
from groupage.ontology.messages.renegotiation import CallForOffers
from groupage.ontology.scenario import Order
from groupage.ontology.units import DAY, Span

LEAST_BATCH: Final = 600
LIFETIMES: Final = 3
"""A batch spans at least this many times an order's usual time from ready to due, since the
tours at its edges also carry other orders and so cannot change."""
FAR_DUE: Final = 14 * DAY
"""Beyond the last order's ready time or delivery, no due time is worth planning shifts for."""
TIME_TO_CATCH_UP: Final = 7 * DAY
SPARE_HUBS: Final = 24


def trading_lines(market: Market) -> list[Line]:
    return [line for line in market.lines if line.exchanges and line.mode in ("circuit", "free")]


def batches(orders: Iterable[Order]) -> list[list[Order]]:
    """The orders of a long horizon are traded a few days at a time."""
    queue = sorted(orders, key=lambda order: (order.ready, order.id))
    span = LIFETIMES * median([min(o.due - o.ready, FAR_DUE) for o in queue] or [0])
    found: list[list[Order]] = []
    for number, order in enumerate(queue):
        full = found and len(found[-1]) >= LEAST_BATCH and order.ready > found[-1][0].ready + span
        if not found or (full and len(queue) - number >= LEAST_BATCH / 2):
            found.append([])
        found[-1].append(order)
    return found


class Scope:
    def __init__(
        self, market: Market, ledger: Ledger, orders: Sequence[Order], cautious: bool = False
    ) -> None:
        self._market, self._ledger, self.orders = market, ledger, orders
        self.lines = trading_lines(market)
        vehicles = [(line.carrier, vehicle) for line in self.lines for vehicle in line.vehicles]
        self.crewed = {vehicle: market.address_of[vehicle] for vehicle in vehicles}
        """The address of each vehicle that takes part."""
        self.addresses = sorted(set(self.crewed.values()))
        self._bookings = [
            booking
            for order in orders
            for journey in ledger.journeys.get(order.id, {}).values()
            for booking in journey
        ]
        deliveries = {order: ledger.delivered(order.id) for order in orders}
        self.troubled = any(not when or when > order.due for order, when in deliveries.items())
        last = max(max(o.ready, o.deliver_from, when or 0) for o, when in deliveries.items())
        end = max(last, min(max(order.due for order in orders), last + FAR_DUE))
        self.as_late_as = {
            order.id: when
            for order, when in deliveries.items()
            if cautious and when and len(ledger.journeys[order.id]) > 1
        }
        """Carriers count the lateness of each part, but an order is only as late as its last. If
        that has misled them, the parts of these orders count as on time until then."""
        spare = DAY if all(deliveries.values()) else TIME_TO_CATCH_UP
        self.period = Span(max(market.settings.start, min(o.ready for o in orders)), end + spare)

    def places(self, trunk: Iterable[str], rng: Random) -> list[str]:
        """The orders' own, the hubs in use, the trunk's, the depots and a few more hubs."""
        found = {place for order in self.orders for place in (order.origin, order.destination)}
        found.update(booking.hops[0].origin for booking in self._bookings)
        found.update(trunk, (depot for x in self.lines if x.range for depot in x.range.depots))
        hubs = [
            id for id, place in self._market.locations.items() if place.transfer and id not in found
        ]
        return sorted(found.union(rng.sample(hubs, min(len(hubs), SPARE_HUBS))))

    def calls_for_trips(self) -> dict[str, CallForOffers]:
        """By address, for those with hired or timetabled vehicles."""
        market, calls = self._market, {}
        lines: dict[str, list[Line]] = {}
        for line in market.lines:
            if line.mode in ("hire", "timetable") and (line.working_day or self._is_plain()):
                lines.setdefault(market.address_of_team[line.carrier, line.team], []).append(line)
        for address, own in lines.items():
            vehicles = {(line.carrier, vehicle) for line in own for vehicle in line.vehicles}
            ridden = [b for b in self._bookings if (b.carrier, b.vehicle) in vehicles]
            legs = None
            if any(line.rates for line in own):
                numbers = (market.number_of[line.carrier, line.vehicles[0]] for line in own)
                wanted = {ends for number in numbers for ends in market.coverage.services[number]}
                wanted.update((order.origin, order.destination) for order in self.orders)
                wanted.update((hop.origin, hop.destination) for b in ridden for hop in b.hops)
                legs = tuple(sorted(wanted))
            loads = tuple(dict.fromkeys(booking.load.id for booking in ridden))
            calls[address] = CallForOffers(self.period.start, self.period.end, loads, legs)
        return calls

    def _is_plain(self) -> bool:
        """Whether a carrier that knows nothing of handling times and hours can take part."""
        timed = any(
            order.load_time or order.unload_time or order.deliver_from for order in self.orders
        )
        return not timed and all(site.instant for site in self._market.sites.values())
