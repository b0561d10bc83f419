"""Keeping booked orders still: a proposal is taken in pieces, and each must earn its changes."""

from collections.abc import Hashable, Iterable, Iterator, Mapping
from zoneinfo import ZoneInfo

from groupage.market.directory import Market
from groupage.market.guarantees import Gain
from groupage.market.ledger import Ledger
from groupage.market.proposal import Journey, Proposal
from groupage.schedule.calendar import local_day


def hurdle(proposal: Proposal, ledger: Ledger) -> float:
    """What it has to save for the booked orders that it changes."""
    return ledger.least_saving * sum(id in ledger.promised for id in proposal)


def earns_its_changes(gain: Gain, proposal: Proposal, ledger: Ledger) -> bool:
    """To serve more orders, or to cut tardiness, needs no saving."""
    return gain._replace(saving=gain.saving - hurdle(proposal, ledger)).is_worthwhile()


def pieces(proposal: Proposal, ledger: Ledger, market: Market) -> list[Proposal]:
    """Groups of its orders that share no trip, and no day of an own vehicle, before or after.

    A search moves many orders for nothing. Apart from those, its good moves can pay their way.
    """
    # networkx takes long to import, and only a running platform gets here.
    from networkx.utils import UnionFind

    crewed = {
        (line.carrier, vehicle)
        for line in market.lines
        if line.mode in ("circuit", "free")
        for vehicle in line.vehicles
    }
    zone = ZoneInfo(market.settings.timezone)

    def uses(journeys: Mapping[str, Journey]) -> Iterator[Hashable]:
        for booking in (one for journey in journeys.values() for one in journey):
            vehicle = booking.carrier, booking.vehicle
            for hop in booking.hops:
                if vehicle in crewed:
                    yield from ((vehicle, local_day(at, zone)) for at in (hop.depart, hop.arrive))
                else:
                    yield vehicle, hop.origin, hop.destination, hop.depart

    groups: UnionFind[Hashable] = UnionFind(proposal)
    for id, journeys in proposal.items():
        groups.union(id, *uses(journeys), *uses(ledger.journeys.get(id, {})))
    found: dict[Hashable, Proposal] = {}
    for id, journeys in proposal.items():
        found.setdefault(groups[id], {})[id] = journeys
    return list(found.values())


def total(gains: Iterable[Gain]) -> Gain:
    return Gain._make(map(sum, zip(*gains, strict=True)))
