"""Who owes what for the orders and trips that the platform holds."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from msgspec.structs import replace

from groupage.deployment.platform.books import PlatformBooks, Standing
from groupage.deployment.platform.consignments import Consignment
from groupage.deployment.platform.publishing import publish
from groupage.market.rating import Rater
from groupage.market.settlement.balance import Stake, settle
from groupage.market.settlement.bills import bills, transfer_cost
from groupage.market.settlement.cards import with_cards
from groupage.ontology.plan import asked_by_carrier
from groupage.ontology.rate_cards import CardPrice
from groupage.ontology.scenario import Leg, Location, Settings
from groupage.ontology.statements import Statement
from groupage.report.results import Results
from groupage.report.statements import Bookkeeper


def with_card_prices(
    changed: Mapping[str, Consignment], before: Mapping[str, Consignment], rater: Rater
) -> dict[str, Consignment]:
    """An order is priced once, when it is first booked, so no later change of card touches it."""
    priced = dict(changed)
    for key, one in changed.items():
        if one.state == "booked" and before[key].state == "waiting" and not one.uprooted:
            priced[key] = replace(one, card_price=card_price(one, rater))
    return priced


def card_price(booked: Consignment, rater: Rater) -> CardPrice | None:
    largest = max(booked.parts().values(), key=lambda journey: journey[0].load.quantity)
    return rater.price(booked.order, largest[0].carrier)


def legs_driven(standings: Iterable[Standing]) -> Iterator[Leg]:
    """Of the carriers' own tables, the platform knows the km of these legs alone."""
    for itinerary in (one for standing in standings for one in standing.itineraries):
        for drive in itinerary.drives:
            yield Leg(drive.hop.origin, drive.hop.destination, 0, drive.km)


def bookkeeper(
    books: PlatformBooks, settings: Settings, locations: Sequence[Location], carriers: Iterable[str]
) -> Bookkeeper:
    """Orders go by their names in the plan. The platform knows prices, and no costs."""
    outputs, held = publish(books, settings, locations), books.consignments.values()
    plan, orders = outputs.plan, outputs.orders
    asked = asked_by_carrier(one for own in books.standings.values() for one in own.itineraries)
    everyone = sorted({*carriers, *asked, *(order.carrier for order in orders if order.carrier)})
    settlement = settle(
        [Stake(id, asked.get(id, 0), asked.get(id, 0)) for id in everyone],
        bills(plan, orders, locations, asked),
        transfer_cost(plan, locations),
    )
    if not settlement.charges:
        # No order is left to bear what was driven, and the carriers' prices still bind.
        paid = (replace(c, alone=0, bought_in=0, receives=c.price) for c in settlement.carriers)
        settlement = replace(settlement, carriers=tuple(paid))
    prices = {one.name: one.card_price for one in held if one.card_price and one.state == "booked"}
    return Bookkeeper(Results(settings, locations, orders, plan), with_cards(settlement, prices))


def statements(
    books: PlatformBooks, settings: Settings, locations: Sequence[Location], carriers: Iterable[str]
) -> list[Statement]:
    """Each party finds an order under the id that it knows it by."""
    ids = {one.name: (one.order.id, one.key) for one in books.consignments.values()}
    return [
        replace(
            statement,
            entries=tuple(
                replace(entry, order=ids[entry.order][entry.item == "carried"])
                if entry.order
                else entry
                for entry in statement.entries
            ),
        )
        for statement in bookkeeper(books, settings, locations, carriers).statements()
    ]
