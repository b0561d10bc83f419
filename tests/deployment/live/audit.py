"""Checks a deployment at rest: every order is there once, and every cent is accounted for."""

from collections import Counter
from math import fsum, isclose

from msgspec.structs import replace

from groupage.deployment.carrier.commitments import order_label
from groupage.deployment.platform import billing


def audit(world, outcomes, withdrawn):
    """`outcomes` has, by key, each submitted order and the states in which it may end.

    `withdrawn` are the keys of those that were cancelled at some time.
    """
    books = world.books()
    assert not world.disagreement(), world.disagreement()
    assert books.consignments.keys() == outcomes.keys()
    for key, (submitted, states) in outcomes.items():
        _check_order(world, key, submitted, states)
    violations = world.violations(live=True)
    assert not violations, violations
    _check_events(world, books, withdrawn)
    _check_money(world, books)


def _check_order(world, key, submitted, states):
    """By the shipper's store and the carriers', without the platform's."""
    told = world.told(submitted.id, by=submitted.shipper)
    assert told.order == submitted and told.state in states, (key, told.state, told.reason)
    held = [b for name in world.carriers for b in world.books(name).committed().bookings]
    own = [booking for booking in held if order_label(booking.load.id) == key]
    assert Counter(own) == Counter(told.bookings), f"the carriers hold other bookings for {key}"
    assert told.state != "cancelled" or not own
    if told.state == "booked":
        for place, sign in ((submitted.origin, 1), (submitted.destination, -1)):
            out = fsum(b.load.quantity for b in own if b.hops[0].origin == place)
            back = fsum(b.load.quantity for b in own if b.hops[-1].destination == place)
            assert isclose(sign * (out - back), submitted.quantity), (key, place, out, back)


def _check_events(world, books, withdrawn):
    """One about a booking that has since been given up may be gone from the order.

    That holds too if the order was cancelled or disrupted, and then given the same booking.
    """
    stored = Counter(event for one in books.consignments.values() for event in one.events)
    assert max(stored.values(), default=1) == 1, "an event counts twice"
    reported = {one.event for name in world.carriers for one in world.books(name).sightings()}
    assert stored.keys() <= reported, "the platform has an event that no carrier stands by"

    def moved(key, one):
        return key in withdrawn or any(note.kind == "disrupted" for note in one.changes)

    standing = (one for key, one in books.consignments.items() if not moved(key, one))
    bookings = [booking for one in standing for booking in one.bookings()]
    lost = [event for event in reported - stored.keys() if any(map(event.is_about, bookings))]
    assert not lost, lost


def _check_money(world, books):
    def balances():
        stated = world.scenario
        found = billing.statements(books, stated.settings, stated.locations, world.carriers)
        billed = [
            ((one.party, entry.order), -entry.amount)
            for one in found
            for entry in one.entries
            if one.role == "shipper" and entry.amount is not None
        ]
        assert len(dict(billed)) == len(billed), "an order is billed twice"
        return found[0], {one.party: one.balances()[None] for one in found[1:]}, dict(billed)

    platform, balance, billed = balances()
    reports = {(s, id): x for s in world.shippers for id, x in world.books(s).reports.all().items()}
    assert billed.keys() == {key for key, one in reports.items() if one.state == "booked"}
    asked = {
        name: sum(one.asked for one in world.books(name).committed().itineraries)
        for name in world.carriers
    }
    assert {name: balance[name] for name in asked} == asked
    hubs = -sum(entry.amount for entry in platform.entries if entry.item == "hand-overs")
    assert platform.balances()[None] + sum(balance.values()) + hubs == 0

    # At cost the shippers pay just what is spent, and a card changes only the bills that it covers.
    books.consignments = {k: replace(c, card_price=None) for k, c in books.consignments.items()}
    _, _, shares = balances()
    assert not shares or sum(shares.values()) == sum(asked.values()) + hubs
    rates = [rate for card in world.scenario.rate_cards for rate in card.rates]
    for key, amount in billed.items():
        quantity = reports[key].order.quantity
        by_card = [100 * r.price * round(quantity) for r in rates if quantity <= r.max_quantity]
        assert amount == (by_card[0] if by_card else shares[key]), key
