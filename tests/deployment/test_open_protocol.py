"""The protocol as an outsider meets it: in the schema, and through another XMPP library."""

import json
import runpy
from pathlib import Path
from types import SimpleNamespace

import jsonschema
import pytest

from groupage.behaviours.spade_classes import CyclicBehaviour, StockAgent, outside_the_container
from groupage.deployment.children import Child
from groupage.deployment.config import read_logins
from groupage.deployment.hosting import party_host
from groupage.deployment.newcomers import add_party
from groupage.market.budget import Budget
from groupage.ontology.acl import REQUEST, Envelope, encode, to_metadata
from groupage.runtime.local import Options, negotiate
from tests.builders import carrier, leg, order, scenario, vehicle
from tests.machine import require
from tests.runtime.talkers import Talker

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


async def test_a_stock_spade_agent_logs_in_and_finds_its_answer_by_thread(deploy):
    from spade.message import Message
    from spade.template import Template

    deployed = deploy(SCENARIO)
    config = deployed.config("carrier")
    logins = read_logins(config, [config.accounts.agent])
    with outside_the_container():
        stock = StockAgent(config.accounts.agent, *logins.passwords.values(), logins.port)
    stock.set_container(SimpleNamespace(send=lambda message, by: by._xmpp_send(message)))

    class Asking(CyclicBehaviour):
        async def run(self):
            await self.send(Message(config.platform.agent, None, '{"type":"say"}', "mine", asked))
            self.kill(await self.receive(timeout=60))

    asked = to_metadata(Envelope("", "", "request", REQUEST, "talk", "first"))
    asking = Asking()
    stock.add_behaviour(asking, Template(thread="mine"))
    async with party_host(deployed.config("platform")) as host:
        await host.start([Talker(host.account("agent"))])
        await stock.start()
        try:
            # SPADE asks for this as it logs in, and prints a traceback if the server refuses.
            await stock.client.get_roster()
            await asking.join()
        finally:
            stock.client["xep_0199"].disable_keepalive()
            await stock.stop()
    assert asking.exit_code.get_metadata("in-reply-to") == "first"
    assert json.loads(asking.exit_code.body)["type"] == "echo"
