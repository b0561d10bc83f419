"""Remembering what a delay or a breakdown did to a vehicle, and undoing it if it was wrong."""

from collections.abc import Mapping
from itertools import pairwise

from msgspec.structs import replace

from groupage.deployment.carrier.commitments import Commitments, Setback
from groupage.ontology.errors import InputError
from groupage.ontology.plan import Drive, Itinerary
from groupage.ontology.positions import Booking, Hop
from groupage.ontology.scenario import Vehicle
from groupage.ontology.tracking import Disruption
from groupage.ontology.units import NEVER, Moment


def remembered(before: Commitments, after: Commitments, disruption: Disruption) -> Commitments:
    """`after`, with a setback. The two have their bookings in the same order."""
    id = disruption.vehicle
    old, new = ({drive.hop for drive in held.drives(id)} for held in (before, after))
    hit = tuple(drive for drive in before.drives(id) if drive.hop not in new)
    moved = tuple(drive.hop for drive in after.drives(id) if drive.hop not in old)
    bookings = tuple(
        (was, now)
        for was, now in zip(before.bookings, after.bookings, strict=True)
        if was.vehicle == id and (was != now or not new.issuperset(was.hops))
    )
    until = max([disruption.until, *(hop.arrive for hop in moved)])
    setback = Setback(
        replace(disruption, until=until, trips=moved),
        *(hit, bookings, before.held_up.get(id, 0), before.broken.get(id, 0), before.horizon),
    )
    return _with(after, id, (*before.setbacks.get(id, ()), setback))


def repaired(held: Commitments, vehicle: str, moment: Moment) -> Commitments:
    """The vehicle is back in service, and its breakdowns have an end."""
    setbacks = tuple(
        replace(one, disruption=replace(one.disruption, until=min(moment, one.disruption.until)))
        if one.disruption.kind == "breakdown"
        else one
        for one in held.setbacks.get(vehicle, ())
    )
    return replace(_with(held, vehicle, setbacks), broken={**held.broken, vehicle: moment})


def undone(
    held: Commitments, vehicle: Vehicle, number: int, now: Moment, *, restore: bool
) -> Commitments:
    """As before that report, and with the bookings that it cost added last. Raises InputError.

    Without `restore`, the trips stay as they are, and a broken vehicle is back in service.
    """
    id, own = vehicle.id, held.setbacks.get(vehicle.id, ())
    setback = next((one for one in own if one.disruption.number == number), None)
    if setback is None:
        raise InputError(f"Report {number} is too old to be taken back.")
    what, struck = setback.disruption, setback.disruption.kind == "breakdown"
    for later in reversed(own[own.index(setback) + 1 :]):
        if vehicle.mode != "hire" or any(drive.hop in what.trips for drive in later.drives):
            first = later.disruption.number
            raise InputError(f"Report {first} about {id} builds on it. Take that back first.")
    if not restore:
        return repaired(held, id, now) if held.broken.get(id, 0) > now else held

    def is_replaced(hop: Hop) -> bool:
        if vehicle.mode == "hire" or hop in what.trips:
            return hop in what.trips
        return hop.arrive > what.at and hop.depart < (held.horizon if struck else what.until)

    restored, lost = _restoring(held, setback, now)
    bookings = [restored.get(one, one) for one in held.bookings]
    staying = [drive for drive in held.drives(id) if not is_replaced(drive.hop)]
    drives = {drive.hop: drive for drive in (*staying, *setback.drives)}
    in_turn = sorted(drives.values(), key=lambda drive: drive.hop.depart)
    fixed = [drive.hop for drive in in_turn if drive.hop.depart < held.horizon]
    jumps = vehicle.crewed and any(a.destination != b.origin for a, b in pairwise(fixed))
    if jumps or any(hop not in drives for b in bookings if b.vehicle == id for hop in b.hops):
        raise InputError(
            f"Report {number} cannot be taken back, as {id} has been given other work since."
        )
    return replace(
        _with(held, id, tuple(one for one in own if one is not setback)),
        bookings=(*bookings, *lost),
        itineraries=_driving(held, what.carrier, vehicle, tuple(in_turn)),
        held_up={**held.held_up, id: setback.held_up},
        broken={**held.broken, id: setback.broken},
    )


def _restoring(
    held: Commitments, setback: Setback, now: Moment
) -> tuple[Mapping[Booking, Booking], list[Booking]]:
    """What the bookings that it changed were before, and those that are gone."""
    what = setback.disruption
    present = {(b.load.id, b.hops[0].origin): b for b in held.bookings if b.vehicle == what.vehicle}
    restored, lost, cut = {}, [], False
    for was, became in setback.bookings:
        booking = present.get((was.load.id, was.hops[0].origin))
        if booking is None:
            lost.append(was)
        elif booking.hops == became.hops[: len(booking.hops)]:
            restored[booking] = was
            cut |= len(booking.hops) < len(was.hops)
        elif what.kind == "breakdown":
            # The same vehicle has won the load again, for when it was to be back.
            restored[booking], cut = was, True
    # Whatever was booked in their place leaves after the horizon of that wave.
    if now < setback.horizon:
        return restored, lost
    if cut or (lost and what.kind == "breakdown"):
        out = held.broken.get(what.vehicle, 0) == NEVER
        raise InputError(
            f"Report {what.number} cannot be taken back, as other vehicles may have its loads by "
            "now." + (" Report the vehicle repaired." if out else "")
        )
    return restored, []


def _driving(
    held: Commitments, carrier: str, vehicle: Vehicle, drives: tuple[Drive, ...]
) -> tuple[Itinerary, ...]:
    others = (one for one in held.itineraries if one.vehicle != vehicle.id)
    return *others, Itinerary(carrier, vehicle.id, vehicle.capacity, vehicle.mode == "hire", drives)


def _with(held: Commitments, vehicle: str, setbacks: tuple[Setback, ...]) -> Commitments:
    return replace(held, setbacks={**held.setbacks, vehicle: setbacks})
