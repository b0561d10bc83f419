"""A vehicle agent's part in renegotiation: it makes offers, and amends its bookings when told."""

import logging

from groupage.behaviours.link import Handlers
from groupage.carrier.amendments import Amendment
from groupage.carrier.fleet import Fleet
from groupage.carrier.own_orders import OwnOrders
from groupage.carrier.quoting import Enquiry, make_offers
from groupage.ontology.acl import Done, Refusal
from groupage.ontology.messages.renegotiation import (
    AmendmentPriced,
    CallForOffers,
    CommitAmendment,
    DropAmendment,
    OffersMade,
    PrepareAmendment,
)
from groupage.ontology.messages.tours import TourInvitation, TourOpenings
from groupage.schedule import Impossible

log = logging.getLogger(__name__)


def vehicle_handlers(fleet: Fleet, own: OwnOrders | None = None) -> Handlers:
    own = own or OwnOrders()
    prepared: dict[int, Amendment] = {}
    """By round; never more than one."""

    def offer(sender: str, call: CallForOffers) -> OffersMade:
        legs = None if call.legs is None else set(call.legs)
        enquiry = Enquiry(call.since, call.until, set(call.loads), legs)
        return OffersMade(make_offers(fleet, enquiry))

    def prepare(sender: str, request: PrepareAmendment) -> AmendmentPriced:
        prepared.clear()
        if not fleet.prices.accepts_amendment(request.release, request.book):
            return AmendmentPriced(declined=fleet.prices.declined())
        release, book = own.amendment(request.round)
        try:
            prepared[request.round] = Amendment(
                fleet, [*request.release, *release], [*request.book, *book]
            )
        except Impossible as why:
            # The reason describes the schedule, so it stays on this side.
            log.info("Declined the amendment of round %d. %s", request.round, why)
            return AmendmentPriced()
        return AmendmentPriced(prepared[request.round].price())

    def commit(sender: str, request: CommitAmendment) -> Done:
        if request.round not in prepared:
            raise Refusal(f"no amendment is prepared for round {request.round}")
        prepared.pop(request.round).commit()
        own.commit(request.round)
        return Done()

    def drop(sender: str, request: DropAmendment) -> Done:
        prepared.pop(request.round, None)
        return Done()

    return {
        CallForOffers: offer,
        PrepareAmendment: prepare,
        CommitAmendment: commit,
        DropAmendment: drop,
        TourInvitation: lambda _sender, _invitation: TourOpenings({}),
    }
