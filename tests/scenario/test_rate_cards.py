from decimal import Decimal as D

import pytest
from msgspec.structs import replace

from groupage.ontology.rate_cards import Rate, RateCard
from groupage.ontology.scenario import Location
from groupage.scenario.problems import InvalidFiles
from groupage.scenario.reader import read_scenario
from groupage.scenario.writer import write_scenario, write_workbook
from tests.builders import both_ways, carrier, order, scenario, vehicle

PLAIN = scenario(
    [order("O1", loading_metres=1.2)],
    [carrier("north", both_ways("A", "B", km=80), [vehicle("N1", route="A>B>A")])],
    [Location("A", zone="1"), Location("B", zone="Coast")],
)


@pytest.fixture
def read(tmp_path):
    write_scenario(PLAIN, tmp_path)

    def cards(text, folder="carriers/north"):
        (tmp_path / folder / "rate_card.csv").write_text(text, "utf-8")
        return read_scenario(tmp_path).rate_cards

    return cards


def test_terms_in_the_first_row_hold_for_the_whole_card(read):
    [card] = read(
        "Zone;Pallets;Price per pallet;Min. charge;Fuel %\ncoast;3;41,50 €;60;12,5%\nCoast;;35;;\n"
    )
    band = Rate(D("41.5"), "unit", None, "Coast", minimum=D(60), fuel_percent=D("12.5"))
    rates = replace(band, max_quantity=D(3)), replace(band, price=D(35))
    assert card == RateCard("north", rates)


def test_bands_may_stand_across_the_top(read):
    [card] = read(
        'Tariff 2027\n\nfrom,to,per,up to 500 kg,"501-1,500 kg",2.5 t,over 2.5 t,kg/m3\n'
        "1,Coast,100 kg,20,15,,9.90,333\n",
        folder=".",
    )
    assert card.carrier is None
    assert [(r.max_weight_kg, r.price) for r in card.rates] == [
        (500, 20),
        (1500, 15),
        (None, D("9.9")),
    ]
    assert {(r.origin, r.per, r.kg_per_m3) for r in card.rates} == {("1", "100kg", 333)}


def test_headings_with_the_same_digits_are_different_bands(read):
    [card] = read("zone,1-2 pallets,12 pallets\nCoast,50,200\n")
    assert [(r.max_quantity, r.price) for r in card.rates] == [(2, 50), (12, 200)]


@pytest.mark.parametrize(
    ("text", "error"),
    [
        ("zone,price\nCost,5", "row 2, column 'zone': unknown zone .* did you mean 'Coast'"),
        ("zone,price\n1,5\n1,6", "row 3, column 'price': row 2 has a price for the same band"),
        ("zone,1 pallet,2 pallets\n1,5,ask", "row 2, column '2 pallets': 'ask' is not a number"),
        ("zone,2 pallets,1 pallet\n1,5,6", "row 1, column '1 pallet': .* rising order"),
        ("zone,2 pallets,500 kg\n1,5,6", "column '500 kg': this band is of another kind"),
        ("zone,from 1 kg,from 50 kg\n1,5,6", "column 'from 50 kg': .* by its upper limit"),
        ("zone,1 pallet,2 trucks\n1,5,6", "column '2 trucks': this band cannot be read"),
        ("zone,100,200\n1,5,6", "row 1: the bands have no unit"),
        ("price,fuel\n5,0.12", "column 'fuel': .* write 12 for 12%"),
        ("km,price,fuel\n9,5,\n20,6,8", "row 2, column 'fuel': the cell is empty"),
        ("price,per\n5,truck", "column 'per': unknown value 'truck'; write order, unit"),
        ("price per km,per\n5,pallet", "column 'per': the price is stated per km"),
        ("price,ldm_per_unit\n5,0.4", "column 'ldm_per_unit': it counts only with kg_per_ldm"),
        ("carrier,price\nnorht,5", "column 'carrier': unknown carrier .* did you mean 'north'"),
        ("zone,price\n1,-5", "column 'price': '-5' is negative"),
    ],
)
def test_an_error_names_the_cell_and_the_fix(read, text, error):
    with pytest.raises(InvalidFiles, match=f"rate_card.csv.*{error}"):
        read(text)


def test_a_carrier_has_one_card(read):
    read("price\n5\n")
    with pytest.raises(InvalidFiles, match="'north' has a rate card in another file too"):
        read("carrier,price\nnorth,6\n", folder=".")


@pytest.mark.parametrize(("write", "name"), [(write_scenario, "a"), (write_workbook, "a.xlsx")])
def test_cards_read_back_as_they_were_written(tmp_path, write, name):
    by_weight = Rate(D("12.345"), "100kg", "1", "B", D(90), None, D(500), D(40), D("0.5"), D(333))
    by_floor = Rate(D(0), "t", kg_per_ldm=D(1850), ldm_per_unit=D("0.4"))
    cards = RateCard(None, (by_weight, by_floor)), RateCard("north", (Rate(D(7)),))
    written = replace(PLAIN, rate_cards=cards)
    write(written, tmp_path / name)
    assert read_scenario(tmp_path / name) == written


def test_some_other_table_of_that_name_is_ignored_with_a_warning(read, tmp_path):
    assert read("driver,wage\nA,20\n") == ()
    warnings = []
    read_scenario(tmp_path, warn=warnings.append)
    assert ["give it a column `price`" in one for one in warnings] == [True]
