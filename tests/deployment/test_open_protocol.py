"""The protocol as an outsider meets it: in the schema, and through another XMPP library."""

import json
import runpy
from pathlib import Path

import jsonschema
import pytest

from groupage.deployment.children import Child
from groupage.deployment.newcomers import add_party
from groupage.market.budget import Budget
from groupage.ontology.acl import encode
from groupage.runtime.local import Options, negotiate
from tests.builders import carrier, leg, order, scenario, vehicle
from tests.machine import require

ROOT = Path(__file__).parents[2]
SCENARIO = scenario(
    [order("O1", "A", "C", quantity=4, objective="cost")],
    [
        carrier(
            "dear",
            [leg("A", "B", km=100), leg("B", "C", km=100)],
            [vehicle("V", movement="hire", per_km=2)],
        )
    ],
)


def test_the_generated_files_are_current():
    derived = runpy.run_path(ROOT / "docs" / "generate.py")["derived_files"]()
    stale = [path for path, text in derived.items() if (ROOT / path).read_text("utf-8") != text]
    assert stale == [], "run make docs"


async def test_the_published_schema_accepts_a_real_negotiation_and_not_a_broken_message():
    sent = {}

    def observer(_, content):
        sent[type(content)] = json.loads(encode(content))

    await negotiate(SCENARIO, Options("memory", Budget(rounds=1), observer=observer))
    schema = json.loads((ROOT / "docs" / "messages.schema.json").read_text("utf-8"))
    validator = jsonschema.Draft202012Validator(schema)
    assert len(sent) > 10
    for content in sent.values():
        validator.validate(content)
    with pytest.raises(jsonschema.ValidationError):
        validator.validate({"type": "proposals", "bids": [{"load": "O1#0"}]})


def test_a_carrier_written_on_aioxmpp_alone_wins_a_load(deploy, tmp_path):
    # That environment has neither Groupage nor SPADE, so the example cannot lean on them.
    python = ROOT / ".venv" / "aioxmpp" / "bin" / "python"
    require(python.exists(), "aioxmpp, on Python 3.11 or 3.12: make aioxmpp")
    deployed = deploy(SCENARIO)
    outsider = add_party(deployed.folder, "carrier", "outsider").folder
    offer = "--from B --to C --minutes 50 --km 90 --capacity 10 --price 75"
    example = ROOT / "examples" / "aioxmpp_carrier" / "carrier.py"
    command = [python, example, outsider, *offer.split()]
    process = deployed.run(Child("outsider", command, tmp_path / "outsider.log"))
    for role in ("carrier", "shipper"):
        deployed.run(deployed.party(deployed.file(role)))
    platform = deployed.run(
        deployed.party(deployed.file("platform"), "--once", "--out", tmp_path / "out")
    )

    assert platform.process.wait(90) == 0, platform.output() + process.output()
    plan = json.loads((tmp_path / "out" / "plan.json").read_text())
    assert [(trip["carrier"], trip["to"]) for trip in plan["trips"]] == [
        ("dear", "B"),
        ("outsider", "C"),
    ]
    assert plan["kpis"]["cost"] == 275
    [booking] = json.loads((outsider / "bookings.json").read_text())["held"]
    assert booking["load"]["quantity"] == 4
