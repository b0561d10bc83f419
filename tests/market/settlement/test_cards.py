import pytest
from hypothesis import given
from hypothesis import strategies as st

from groupage.market.settlement.balance import Stake, settle
from groupage.market.settlement.bills import Bill
from groupage.market.settlement.cards import with_cards
from groupage.market.settlement.payments import PLATFORM
from groupage.ontology.rate_cards import CardPrice

AMOUNTS = st.integers(0, 50_000)
SELLERS = st.sampled_from([None, "north", "south"])


@pytest.mark.parametrize(
    ("seller", "price", "receives", "platform"),
    [
        (None, 80, -50, 20),
        (None, 130, -50, -30),
        ("north", 130, -20, 0),
        ("north", 80, -70, 0),
        ("north", 10, -100, 40),
    ],
)
def test_who_keeps_or_bears_the_margin(seller, price, receives, platform):
    # North saves 50 on its own order, and hauls the mill's for 100.
    stakes = [Stake("north", 200, 200, alone=150, traded=True)]
    bills = [Bill("own", "", "north", 100, "served"), Bill("O", "mill", None, 100)]
    settled = with_cards(settle(stakes, bills, 0), {"O": CardPrice(seller, price)})
    pays = {one.id: one.pays for one in settled.shippers}
    assert (pays["mill"], pays.get(PLATFORM, 0)) == (price, platform)
    assert settled.carriers[0].receives == 150 + receives
    assert settled.saving == 50


@given(
    st.lists(st.tuples(AMOUNTS, AMOUNTS, AMOUNTS), min_size=2, max_size=2),
    st.lists(st.tuples(SELLERS, AMOUNTS, SELLERS, st.none() | AMOUNTS), min_size=1, max_size=5),
    AMOUNTS,
)
def test_with_any_cards_it_balances_and_no_carrier_loses(fleets, orders, transfers):
    stakes = [Stake(id, *own, True) for id, own in zip(("north", "south"), fleets, strict=True)]
    bills = [Bill(str(n), f"S{n}", owner, share) for n, (owner, share, _, _) in enumerate(orders)]
    prices = {
        str(n): CardPrice(owner or seller, price)
        for n, (owner, _, seller, price) in enumerate(orders)
        if price is not None
    }
    before = settle(stakes, bills, transfers)
    after = with_cards(before, prices)
    pays = {one.id: one.pays for one in after.shippers}
    assert sum(pays.values()) == sum(one.receives for one in after.carriers) + transfers
    assert all(0 <= one.gain == one.alone - one.cost + one.receives for one in after.carriers)
    for one in before.shippers:
        price = prices.get(one.id[1:])
        assert pays[one.id] == (price.total if price else one.pays)
