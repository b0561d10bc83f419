from decimal import Decimal

import pytest
from msgspec.structs import replace

from groupage.cli.main import main
from groupage.ontology.rate_cards import Rate, RateCard
from groupage.scenario.writer import write_scenario
from tests.builders import both_ways, carrier, order, scenario, vehicle


def test_a_quote_has_a_price_and_a_time_and_writes_nothing(tmp_path, capsys):
    stated = scenario(
        [order("O1", ready=8, quantity=4)],
        [carrier("north", both_ways("A", "B", km=100), [vehicle("N1", route="A>B>A", per_km=1)])],
        currency="EUR",
    )
    card = RateCard(None, (Rate(Decimal(30), "unit", max_quantity=Decimal(2)),))
    write_scenario(replace(stated, rate_cards=(card,)), tmp_path / "week")
    (tmp_path / "ask.csv").write_text(
        "id,from,to,ready,due,quantity,split\n"
        "small,A,B,2027-03-01 08:00,2027-03-01 08:30,2,no\n"
        "medium,A,B,2027-03-01 08:00,2027-03-02 08:00,4,no\n"
        "huge,A,B,2027-03-01 08:00,2027-03-02 08:00,40,no\n"
    )
    before = {file: file.read_bytes() for file in tmp_path.rglob("*.*")}
    with pytest.raises(SystemExit, match="0"):
        main(["quote", str(tmp_path / "week"), str(tmp_path / "ask.csv"), "--rounds", "0"])
    small, medium, huge, last = capsys.readouterr().out.splitlines()
    assert small.startswith("small: 60.00 EUR, in B at Mon 1 Mar 09:00, 30 min late (by the rate")
    assert medium == "medium: 40.00 EUR, in B at Mon 1 Mar 09:00 (its share of the cost)"
    assert huge.startswith("huge: no quote. ")
    assert last == "Nothing is booked."
    assert {file: file.read_bytes() for file in tmp_path.rglob("*.*")} == before
