"""A vehicle agent's role in the auction."""

from groupage.behaviours.link import Handlers
from groupage.behaviours.rules import rule_of
from groupage.carrier.adverts import lines
from groupage.carrier.bidding.bidding import Bidding
from groupage.carrier.fleet import Fleet
from groupage.ontology.messages.auction import (
    AcceptProposals,
    CallForProposals,
    Confirmed,
    Itineraries,
    ListTrips,
)
from groupage.ontology.messages.routes import Advert, Advertise
from groupage.ontology.strategies import Rule


def vehicle_handlers(fleet: Fleet, rule: Rule | None = None) -> Handlers:
    """Without a rule each vehicle keeps its own."""
    bidding = Bidding(fleet, lambda vehicle: rule or rule_of(vehicle))
    return {
        Advertise: lambda _sender, _request: Advert(lines(fleet)),
        CallForProposals: lambda _sender, call: bidding.propose(call),
        AcceptProposals: lambda _sender, accepted: Confirmed(bidding.confirm(accepted.loads)),
        ListTrips: lambda _sender, _request: Itineraries(fleet.itineraries()),
    }
