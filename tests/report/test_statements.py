import csv
from decimal import Decimal as D

import pytest
from msgspec.structs import replace

from groupage.checking import check
from groupage.market.budget import Budget
from groupage.ontology.rate_cards import Rate, RateCard
from groupage.ontology.record import Record
from groupage.ontology.scenario import Location
from groupage.report.notices import notices
from groupage.report.output import write_outputs
from groupage.report.results import Results
from groupage.runtime.local import Options, negotiate
from tests.builders import both_ways, carrier, order, scenario, vehicle

FORMULA = '=HYPERLINK("x")'
RELAY = scenario(
    [
        order("mill-1", "A", "C", quantity=2, shipper="Mill"),
        order("farm-1", "A", "H", quantity=6, shipper="farm"),
        order("@shop-1", "H", "C", quantity=3, shipper=FORMULA, carrier="south"),
        order("secret", "H", "C", ready=9, shipper="../mill", carrier="south", private=True),
        order("lost", "C", "D", shipper="farm"),
    ],
    [
        carrier("north", both_ways("A", "H", km=100), [vehicle("N1", route="A>H>A", per_km=1.01)]),
        carrier("south", both_ways("H", "C", km=70), [vehicle("S1", route="H>C>H", per_km=1.13)]),
    ],
    [Location("H", transfer_cost=1.5)],
)
CARDS = (
    RateCard(None, (Rate(D(80), destination="C", fuel_percent=D(10)),)),
    RateCard("south", (Rate(D(35), "unit"),)),
)


async def planned(stated, out):
    plan = (await negotiate(stated, Options("memory", Budget(0)))).plan
    assert check(stated, plan) == []
    write_outputs(out, stated.settings, stated.locations, stated.orders, plan, Record())
    return plan, {
        file.stem: list(csv.DictReader(file.read_text("utf-8-sig").splitlines()))
        for file in (out / "statements").glob("*.csv")
    }


def totals(rows):
    return {
        row["settled_with"]: D(row["is_owed"] or 0) - D(row["owes"] or 0)
        for row in rows
        if row["item"] == "total"
    }


@pytest.mark.parametrize("cards", [(), CARDS])
async def test_the_statements_add_up_to_the_settlement(tmp_path, cards):
    plan, files = await planned(replace(RELAY, rate_cards=cards), tmp_path)
    for one in plan.settlement.carriers:
        assert totals(files[f"carrier-{one.id}"])["the platform"] == D(one.receives) / 100
    [margin] = totals(files.pop("platform")).values()
    assert bool(margin) == bool(cards)
    # Two units change vehicle at H.
    assert sum(sum(totals(rows).values()) for rows in files.values()) + 3 + margin == 0


async def test_a_card_sets_what_its_shippers_pay_and_no_other_bill(tmp_path):
    _, before = await planned(RELAY, tmp_path)
    stated = replace(RELAY, rate_cards=CARDS)
    plan, files = await planned(stated, tmp_path)
    *_, uncovered, loss = notices(
        Results(stated.settings, stated.locations, stated.orders, plan, stated)
    )
    assert uncovered.startswith("No rate card covers farm-1.")
    assert f"the platform pays {-totals(files['platform'])['']}." in loss
    assert totals(files["shipper-mill-2"]) == {"the platform": -88}
    assert files["shipper-mill-2"][0]["vehicles"] == "north/N1, south/S1"
    assert totals(files["shipper-hyperlink-x"]) == {"the platform": 0, "south": -105}
    assert files["shipper-farm"] == before["shipper-farm"]


async def test_a_statement_has_nothing_of_another_party(tmp_path):
    _, files = await planned(replace(RELAY, rate_cards=CARDS), tmp_path)
    text = {name: repr(rows).lower() for name, rows in files.items()}
    hidden = {
        "shipper-farm": ["mill", "shop", "secret", "south", "hyperlink", "101.00"],
        "shipper-mill-2": ["farm", "shop", "secret", "hyperlink", "101.00"],
        "carrier-north": ["south", "s1", "shop", "secret", "hyperlink", "'c'", "88.00", "'mill'"],
        "carrier-south": ["north", "n1", "farm", "'a'", "88.00", "101.00", "'mill'"],
        "platform": ["secret", "shop", "hyperlink", "105.00"],
    }
    for name, words in hidden.items():
        assert [word for word in words if word in text[name]] == [], name
        assert all(word in " ".join(text.values()) for word in words)


async def test_users_text_stays_text_and_old_statements_go(tmp_path):
    _, files = await planned(RELAY, tmp_path)
    row = files["shipper-hyperlink-x"][0]
    assert (row["party"], row["order"]) == ("'" + FORMULA, "'@shop-1")
    (tmp_path / "statements" / "mine.csv").write_text("a,b\n")
    _, files = await planned(replace(RELAY, orders=RELAY.orders[1:2]), tmp_path)
    assert set(files) == {"platform", "carrier-north", "carrier-south", "shipper-farm", "mine"}


async def test_a_carrier_with_no_vehicles_buys_in_what_it_sells(tmp_path):
    stated = replace(
        RELAY,
        orders=(order("O1", "A", "H", shipper="mill", carrier="agent"),),
        carriers=(carrier("agent", [], []), *RELAY.carriers),
        rate_cards=(RateCard("agent", (Rate(D(150)),)),),
    )
    _, files = await planned(stated, tmp_path)
    assert totals(files["carrier-agent"]) == {"the platform": -101, "mill": 150}
    assert totals(files["platform"]) == {"": 0}
