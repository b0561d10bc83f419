"""Reads along as an exchange runs, and objects to what a carrier cannot truly say in it."""

from collections.abc import Collection, Container, Iterable, Mapping
from itertools import pairwise

from groupage.deployment.platform.objections import (
    DEAREST,
    is_handled_in_turn,
    is_ride,
    require,
)
from groupage.ontology.acl import Content
from groupage.ontology.messages.exchange import (
    AwardTours,
    CallForTours,
    DraftBookings,
    DraftTours,
    OpenExchange,
    PlanTours,
    TourOffers,
)
from groupage.ontology.positions import Booking
from groupage.ontology.shipments import Shipment, TourOffer
from groupage.ontology.units import NEVER


class ExchangeScrutiny:
    """Of one carrier, whose crewed `vehicles` are given by id."""

    def __init__(self, carrier: str, vehicles: Collection[str], places: Container[str]) -> None:
        self._carrier, self._vehicles, self._places = carrier, vehicles, places
        self._described: dict[int, Shipment] = {}
        self._held: set[int] = set()
        """The shipments in its drafts."""
        self._given: set[int] = set()
        """Those that its drafts may hold."""
        self._offers: set[int] = set()
        """Those of this call."""

    def check(self, question: Content, answer: DraftTours | TourOffers | DraftBookings) -> None:
        if isinstance(question, OpenExchange):
            self._described, self._held = {}, {one.id for one in question.shipments}
        if isinstance(question, OpenExchange | PlanTours | CallForTours):
            self._described.update((one.id, one) for one in question.shipments)
        if isinstance(answer, DraftTours):
            self._check_drafts(self._may_hold(question), answer)
        elif isinstance(answer, DraftBookings):
            self._check_bookings(answer.bookings)
        elif isinstance(question, CallForTours):
            self._check_offers(question, answer)

    def _may_hold(self, question: Content) -> set[int]:
        if isinstance(question, PlanTours) and question.afresh is not None:
            # A later slice of the same search may fit what the first could not.
            self._given = set(question.afresh)
        elif isinstance(question, AwardTours):
            won = {id for kept in question.winners.values() for id in kept}
            self._given = self._held.difference(question.open) | won
        elif not (isinstance(question, PlanTours) and question.begin):
            self._given = set(self._held)
        return self._given

    def _check_drafts(self, given: set[int], drafts: DraftTours) -> None:
        self._held = {id for tour in drafts.tours for id in tour.shipments}
        require(self._held <= given, "its drafts hold a shipment that it was not given")
        require(
            0 <= drafts.price <= DEAREST
            and _are_times([drafts.tardiness, drafts.delay])
            and all(abs(tour.start) <= NEVER for tour in drafts.tours),
            "the price or the times of its drafts are impossible",
        )

    def _check_offers(self, call: CallForTours, answer: TourOffers) -> None:
        if call.anew:
            self._offers = set()
        require(
            all(size > 0 for size in answer.groups) and sum(answer.groups) <= len(self._vehicles),
            "it offers tours for more vehicles than it advertises",
        )
        for offer in answer.offers:
            require(offer.id not in self._offers, f"it makes offer {offer.id} twice")
            require(0 <= offer.group < len(answer.groups), f"offer {offer.id} is of no group")
            bundle = set(offer.shipments)
            require(
                0 < len(bundle) == len(offer.shipments) and bundle <= call.open.keys(),
                f"offer {offer.id} is for a shipment that is not open",
            )
            require(_is_possible(offer), f"the price or times of offer {offer.id} are impossible")
            self._offers.add(offer.id)
        require(self._offers.issuperset(answer.present), "its drafts are offers that it never made")

    def _check_bookings(self, bookings: Mapping[int, Booking]) -> None:
        for id, booking in bookings.items():
            require(id in self._held, "it books a shipment that is not in its drafts")
            shipment, hops = self._described[id], booking.hops
            require(
                booking.carrier == self._carrier and booking.vehicle in self._vehicles,
                f"it books {shipment.load.id} on a vehicle that is not its own",
            )
            require(
                booking.load == shipment.load
                and hops
                and (hops[0].origin, hops[-1].destination)
                == (shipment.origin, shipment.destination)
                and all(one.destination == other.origin for one, other in pairwise(hops))
                and all(hop.destination in self._places for hop in hops)
                and is_ride(hops)
                and is_handled_in_turn(booking),
                f"its booking of {shipment.load.id} is not that shipment's ride",
            )


def _is_possible(offer: TourOffer) -> bool:
    # A bundle can replace a dearer empty run, and so have a price below zero.
    return (
        -DEAREST <= offer.price <= DEAREST
        and _are_times([offer.tardiness, offer.delay])
        and len(offer.leeway) in (0, len(offer.shipments))
    )


def _are_times(sums: Iterable[int]) -> bool:
    return all(0 <= seconds <= DEAREST for seconds in sums)
