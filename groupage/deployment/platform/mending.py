"""What becomes of a consignment when a carrier revises one of its bookings."""

from collections.abc import Mapping
from typing import Final

from msgspec.structs import replace

from groupage.deployment.platform.consignments import Consignment, Haul, Journey
from groupage.ontology.cargo import Load
from groupage.ontology.messages.waves import Revision
from groupage.ontology.positions import Booking
from groupage.ontology.scenario import Order
from groupage.ontology.units import NEVER, Moment
from groupage.schedule.delays import is_put_off
from groupage.schedule.handling import Site
from groupage.schedule.journeys import connects, free_to_load, sound_bookings

STATES_KEPT: Final = 5


def mend(
    consignment: Consignment,
    revisions: Mapping[Booking, Revision],
    horizon: Moment,
    sites: Mapping[str, Site],
) -> Consignment:
    """Each load keeps its journey if that still holds. If not, it keeps what has begun of it."""

    def follow(haul: Haul) -> dict[str, Haul]:
        order, ready, journeys = haul.order, haul.order.ready, {}
        onward: dict[str, Haul] = {}
        for load, planned in haul.journeys.items():
            journey, free_from = _as_far_as_it_holds(order, planned, revisions, sites)
            if journey != planned and _is_worth_giving_up(order, journey, horizon, sites):
                journey = _begun(journey, horizon)
            rest = consignment.hauls.get(load)
            if _trips(journey) < _trips(planned):
                journey = _begun(journey, horizon)
                rest = Haul(_for_load(order, planned[0].load))
            journeys[load] = journey
            if rest:
                ready = max(ready, free_from, rest.order.ready if not planned else 0)
                onward |= follow(_taking_on(rest, order, journey, free_from, sites))
        if journeys and not any(journeys.values()) and not _any_booked(onward):
            return {order.id: Haul(replace(order, ready=ready))}
        return {order.id: replace(haul, journeys=journeys), **onward}

    return replace(consignment, hauls=follow(consignment.hauls[consignment.key]))


def remembering(consignment: Consignment) -> tuple[dict[str, Haul], ...]:
    """Its `earlier` hauls and its present ones. The oldest stay, as all others derive from them."""
    earlier = (*consignment.earlier, consignment.hauls)
    return earlier[:1] + earlier[1:][1 - STATES_KEPT :]


def restore(
    consignment: Consignment,
    revisions: Mapping[Booking, Revision],
    horizon: Moment,
    sites: Mapping[str, Site],
) -> Consignment | None:
    """Go back to before a report that is taken back. None if no such revision fits its past.

    What it had then and no carrier holds any more is auctioned again. What replaced that lapses.
    """
    if not consignment.earlier:
        return None
    held = list(consignment.bookings())
    restored = {r.before: r.after for r in revisions.values() if r.restored and r.after}
    for number, hauls in reversed(list(enumerate(consignment.earlier))):
        then = replace(consignment, hauls=hauls, earlier=consignment.earlier[: number + 1])
        if any(is_put_off(old, new) for old in then.bookings() for new in restored.values()):
            break
    else:
        return None
    offered = [revisions.get(one) or Revision(one, one) for one in held]
    offered += [revisions[one] for one in restored if one not in held]

    def becomes(old: Booking) -> Revision:
        """A later trip of the same vehicle may be a mere substitute, and stays only once frozen."""
        for one in offered:
            stands = one.restored or one.before == old or one.before.loaded.start < horizon
            if stands and one.after and is_put_off(old, one.after):
                return one
        return Revision(old)

    since = {old: becomes(old) for old in then.bookings()}
    kept = {revision.before for revision in since.values() if revision.after}
    only_times = all(
        one in held and len(one.hops) == len(restored[one].hops) for one in kept & restored.keys()
    )
    if only_times and any(one.loaded.start < horizon for one in held if one not in kept):
        # It is too late to do without the trips that were booked for it meanwhile.
        earlier = {one: revisions[one] for one in kept & restored.keys()}
        return mend(consignment, {**unrestored(revisions), **earlier}, horizon, sites)
    return mend(then, since, horizon, sites)


def unrestored(revisions: Mapping[Booking, Revision]) -> dict[Booking, Revision]:
    """A booking that is restored to something that it never was counts as given up."""
    return {one: Revision(one) if r.restored else r for one, r in revisions.items()}


def rest_of(order: Order, load: Load, journey: Journey, sites: Mapping[str, Site]) -> Order:
    """The order that takes a load on from where this journey leaves it."""
    return _taking_on(Haul(_for_load(order, load)), order, journey, 0, sites).order


def _as_far_as_it_holds(
    order: Order,
    planned: Journey,
    revisions: Mapping[Booking, Revision],
    sites: Mapping[str, Site],
) -> tuple[Journey, Moment]:
    """With the time before which the load cannot be had from the vehicle that gave it up."""
    kept: list[Booking] = []
    for before in planned:
        revision = revisions.get(before) or Revision(before, before)
        booking = revision.after
        if booking is None or not (
            connects(kept[-1], booking, sites) if kept else booking.loaded.start >= order.ready
        ):
            return tuple(kept), revision.free_from
        kept.append(booking)
        if len(booking.hops) < len(before.hops):
            return tuple(kept), revision.free_from
    return tuple(kept), 0


def _is_worth_giving_up(
    order: Order, journey: Journey, horizon: Moment, sites: Mapping[str, Site]
) -> bool:
    """Whether a delay breaks a limit on a vehicle that has yet to load. A load aboard rides on."""
    return len(_begun(journey, horizon)) <= sound_bookings(order, journey, sites) < len(journey)


def _begun(journey: Journey, horizon: Moment) -> Journey:
    """Up to the first change of vehicle after the frozen period. The rest may now be a detour."""
    for number, booking in enumerate(journey):
        if booking.loaded.start >= horizon and not booking.aboard:
            return journey[:number]
    return journey


def _taking_on(
    rest: Haul,
    order: Order,
    journey: Journey,
    free_from: Moment,
    sites: Mapping[str, Site],
) -> Haul:
    """The rest of a load's way. Once it has been picked up, the terms of the pickup are spent."""
    onward, ready = rest.order, max(order.ready, free_from)
    if journey:
        ready, most = free_to_load(journey[-1], sites, free_from), order.max_hand_overs
        vehicles = sum(not booking.aboard for booking in journey)
        onward = replace(
            onward,
            origin=journey[-1].hops[-1].destination,
            pickup_by=NEVER,
            load_time=None,
            max_hand_overs=None if most is None else max(0, most - vehicles),
        )
    else:
        onward = replace(onward, origin=order.origin)
    return replace(rest, order=replace(onward, ready=max(ready, onward.ready)))


def _for_load(order: Order, load: Load) -> Order:
    terms = order.terms(load.quantity)
    return replace(
        order,
        id=load.id,
        quantity=load.quantity,
        weight_kg=load.weight_kg,
        volume_m3=load.volume_m3,
        load_time=terms.load_time,
        unload_time=terms.unload_time,
    )


def _trips(journey: Journey) -> int:
    return sum(len(booking.hops) for booking in journey)


def _any_booked(hauls: Mapping[str, Haul]) -> bool:
    return any(journey for haul in hauls.values() for journey in haul.journeys.values())
