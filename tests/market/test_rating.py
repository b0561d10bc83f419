from decimal import Decimal as D

import pytest

from groupage.market.rating import Distances, Rater, chargeable_weight
from groupage.ontology.rate_cards import Rate, RateCard
from groupage.ontology.scenario import Location, RoadSettings
from groupage.travel.table import Travel
from tests.builders import leg, order

PLACES = [Location("A", zone="inland"), Location("B", zone="coast"), Location("C", zone="coast")]
ROADS = Distances(None, [leg("A", "B", km=100.4), leg("B", "C", km=30), leg("A", "C", km=150)])


def priced(rates, destination="B", **fields):
    rater = Rater([RateCard(None, tuple(rates))], PLACES, ROADS)
    price = rater.price(order("O", "A", destination, **fields), "north")
    return price and price.total


@pytest.mark.parametrize(
    ("fields", "kg"),
    [
        ({"weight_kg": 900.2, "volume_m3": 1}, 901),
        ({"weight_kg": 100, "volume_m3": 3}, 3 * 333),
        ({"quantity": 3}, 2220),  # 3 x 0.4 x 1850, which floats make a hair more.
        ({"quantity": 3, "loading_metres": 0.6}, 1110),
    ],
)
def test_the_chargeable_weight_is_the_largest_of_three(fields, kg):
    rate = Rate(D(1), kg_per_m3=D(333), kg_per_ldm=D(1850), ldm_per_unit=D("0.4"))
    assert chargeable_weight(order("O", **fields), rate) == kg


def test_the_narrowest_band_applies_and_includes_its_limit():
    bands = [Rate(D(30), "unit", max_quantity=D(6)), Rate(D(40), "unit", max_quantity=D(3))]
    assert [priced(bands, quantity=n) for n in (3, 3.5, 6, 7)] == [12000, 10500, 18000, None]


def test_a_place_goes_before_its_zone_and_a_zone_before_anywhere():
    rates = [
        Rate(D(3)),
        Rate(D(2), destination="coast", max_quantity=D(5)),
        Rate(D(1), destination="C"),
        Rate(D(9), origin="coast"),
    ]
    assert [priced(rates, "C"), priced(rates), priced(rates, quantity=6)] == [100, 200, 300]


def test_distance_is_the_shortest_way_in_whole_km():
    rates = [Rate(D(50), max_km=D(100)), Rate(D("1.1"), "km")]
    assert [priced(rates), priced(rates, "C")] == [5000, 130 * 110]
    plane = Travel([Location("A", x=0, y=0), Location("B", x=30, y=40)], RoadSettings())
    assert Distances(plane, []).km("A", "B") == 65
    assert Distances(None, [leg("A", "B")]).km("A", "B") is None


def test_fuel_comes_on_top_of_the_minimum_and_halves_round_up():
    rate = Rate(D("10.05"), "100kg", minimum=D(45), fuel_percent=D("12.5"))
    assert priced([rate], weight_kg=100) == 4500 + 563
    assert priced([rate], weight_kg=1010) == 10151 + 1269


def test_an_order_of_unknown_weight_has_no_price_by_weight():
    assert priced([Rate(D(10), "100kg", minimum=D(45))]) is None


def test_whose_card_applies():
    cards = [
        RateCard(None, (Rate(D(1), max_quantity=D(2)),)),
        RateCard("north", (Rate(D(2)),)),
        RateCard("south", (Rate(D(3)),)),
    ]
    price = Rater(cards, PLACES, ROADS).price
    assert price(order("O"), "north").carrier is None
    assert price(order("O", quantity=3), "north").carrier == "north"
    assert price(order("O", carrier="south"), "north").carrier == "south"
    assert price(order("O", carrier="west"), "north") is None
