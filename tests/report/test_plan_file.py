import asyncio
import json

from hypothesis import given, settings
from pytest import approx

from groupage.checking import check_file
from groupage.market.budget import Budget
from groupage.report.plan_file import plan_json
from groupage.report.results import Results
from groupage.runtime.local import Options, negotiate
from tests.builders import scenarios


@settings(max_examples=25)
@given(scenario=scenarios())
def test_the_checker_bears_out_a_written_plan_and_its_shares_add_up(tmp_path_factory, scenario):
    plan, record, *_ = asyncio.run(negotiate(scenario, Options("memory", Budget(rounds=0))))
    file = tmp_path_factory.getbasetemp() / "random-plan.json"
    results = Results(scenario.settings, scenario.locations, scenario.orders, plan)
    file.write_bytes(plan_json(results, record))
    assert check_file(scenario, file) == []
    written = json.loads(file.read_bytes())
    if served := [order for order in written["orders"] if order["parts"]]:
        for name, rounding in (("cost", 0.0051), ("co2_kg", 0.00051)):
            shares = sum(order[name] or 0 for order in served)
            assert shares == approx(written["kpis"][name] or 0, abs=rounding)
