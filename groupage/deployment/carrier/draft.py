"""A carrier's side of one wave, from its opening to what is prepared. Nothing here is stored."""

from collections.abc import Mapping, Sequence
from contextlib import suppress

from msgspec.structs import replace

from groupage.carrier.prices import Prices
from groupage.deployment.carrier.commitments import Commitments, Premises, lay_out
from groupage.deployment.carrier.incidents import Incident, TakeBack, befall
from groupage.ontology.acl import Refusal
from groupage.ontology.errors import InputError
from groupage.ontology.messages.waves import OpenWave, Revision
from groupage.ontology.positions import Booking
from groupage.ontology.scenario import Carrier, Location
from groupage.ontology.strategies import Pricing
from groupage.ontology.units import Moment
from groupage.schedule.delays import is_put_off
from groupage.schedule.handling import Site, sites_of
from groupage.travel.table import Travel


def work_in(
    held: Commitments,
    incidents: Mapping[int, Incident],
    carrier: Carrier,
    sites: Mapping[str, Site] | None = None,
) -> tuple[Commitments, dict[str, Moment]]:
    """The commitments after the incidents, and when the loads that they strand are free."""
    free_from: dict[str, Moment] = {}
    for number, incident in sorted(incidents.items()):
        # It fitted when it was reported. If its trip or vehicle has gone since, so has its effect.
        with suppress(InputError):
            aftermath = befall(held, number, incident, carrier, sites)
            held = aftermath.commitments
            free_from |= aftermath.free_from
        held = replace(held, incidents=number)
    return held, free_from


class Draft:
    """The negotiation may do what it likes to `fleet`: `prepare` starts from the opening again."""

    def __init__(
        self,
        opening: OpenWave,
        committed: Commitments,
        incidents: Mapping[int, Incident],
        carrier: Carrier,
        locations: Sequence[Location],
        pricing: Pricing | None = None,
        roads: Travel | None = None,
    ) -> None:
        self.wave = opening.wave
        prices = Prices(pricing)
        self._premises = Premises(
            opening.settings, locations, carrier, opening.forget_before, prices, roads
        )
        released = set(opening.released)
        bookings = tuple(one for one in committed.bookings if one not in released)
        horizon = max(opening.horizon, committed.horizon)
        held = replace(
            committed, wave=opening.wave, horizon=horizon, bookings=bookings, doubtful=False
        )
        if not opening.restores:
            incidents = {
                number: replace(one, restore=False)
                if isinstance(one, TakeBack) and one.number not in incidents
                else one
                for number, one in incidents.items()
            }
        sites = sites_of(opening.settings, locations)
        held, free_from = work_in(held.since(opening.forget_before), incidents, carrier, sites)
        untouched = not (released or incidents)
        agreed = held if untouched else replace(committed, horizon=horizon)
        layout = as_agreed = lay_out(self._premises, agreed, committed)
        if not (untouched and as_agreed.commitments.itineraries == committed.itineraries):
            # Its files or its pricing may have changed since its trips were agreed.
            for id, schedule in as_agreed.fleet.schedules.items():
                since = as_agreed.commitments.resumes(id)
                prices.hold_to(schedule, [d for d in committed.drives(id) if d.hop.depart >= since])
            layout = lay_out(self._premises, held, committed)
        self.fleet, self._opened, kept = layout
        declined = held.given_back()
        revisions = [
            Revision(
                *(before, after, free_from.get(before.load.id, 0)),
                restored=after is not None and not is_put_off(before, after),
                declined=wanted in declined,
            )
            for before, wanted, after in zip(bookings, held.bookings, kept, strict=False)
            if before != after
        ]
        # What a wrong report had cost comes last, as it is not among the committed bookings.
        revisions += [Revision(one, one, restored=True) for one in kept[len(bookings) :] if one]
        self.revisions = tuple(revisions)

    def prepare(self, bookings: Sequence[Booking]) -> Commitments:
        opened = self._opened
        for booking in set(bookings) - set(opened.bookings):
            if booking.carrier != self.fleet.carrier or not booking.hops:
                raise Refusal(f"the booking of {booking.load.id} is not one of this carrier's")
            if min(hop.depart for hop in booking.hops) < opened.resumes(booking.vehicle):
                raise Refusal(f"{booking.load.id} would leave within the frozen period")
        layout = lay_out(self._premises, replace(opened, bookings=tuple(bookings)), opened)
        broken = [one for one, kept in zip(bookings, layout.kept, strict=True) if one != kept]
        if not broken:
            return layout.commitments
        crewed = {vehicle.id for vehicle in self._premises.carrier.vehicles if vehicle.crewed}
        only_losing = crewed - {one.vehicle for one in set(bookings) - set(opened.bookings)}
        for booking in broken:
            if booking.vehicle not in only_losing:
                raise Refusal(f"vehicle {booking.vehicle} cannot carry {booking.load.id} as booked")
        # The platform cannot know that one booking counts on another, such as for its stop time.
        # To refuse would repeat this wave for ever, so those vehicles keep their trips for now.
        unchanged = {booking.vehicle for booking in broken}
        itineraries = [
            *(one for one in layout.commitments.itineraries if one.vehicle not in unchanged),
            *(one for one in opened.itineraries if one.vehicle in unchanged),
        ]
        itineraries.sort(key=lambda one: one.vehicle)
        return replace(
            opened, bookings=tuple(bookings), itineraries=tuple(itineraries), doubtful=True
        )
