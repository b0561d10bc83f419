"""Agents on a real server that is not theirs."""

import asyncio
import logging
import re
import secrets
from contextlib import AsyncExitStack, asynccontextmanager
from pathlib import Path
from random import Random

import psutil
import pytest
from msgspec.structs import replace

from groupage.behaviours.link import Patience
from groupage.deployment.certificates import Authority
from groupage.deployment.config import Limits
from groupage.deployment.hosting import party_host
from groupage.ontology.acl import Malformed, Refusal
from groupage.ontology.errors import GroupageError, InputError
from groupage.runtime import external
from tests.builders import both_ways, carrier, order, scenario, vehicle
from tests.runtime.talkers import Echo, Say, Talker

SCENARIO = scenario(
    [order("O1", shipper="mill")],
    [carrier(id, both_ways("A", "B"), [vehicle("V", route="A>B>A")]) for id in ("north", "Süd")],
)


@asynccontextmanager
async def running(*configs):
    """A talker for each party, with its host as `.host`."""
    async with AsyncExitStack() as stack:
        agents = []
        for config in configs:
            host = await stack.enter_async_context(party_host(config))
            agents.append(Talker(host.account("agent")))
            agents[-1].host = host
            await host.start(agents[-1:])
        yield agents


def connection_of(agent):
    return agent.host._transport._connections[agent.address]


async def refusals(caplog, reason, count):
    """Return once that many are logged. One that never comes fails the test."""
    async with asyncio.timeout(60):
        while sum(vars(record).get("reason") == reason for record in caplog.records) < count:
            await asyncio.sleep(0.01)


async def test_a_batch_far_over_the_stanza_limit_gets_through(deploy, caplog):
    caplog.set_level(logging.DEBUG)
    deployed, batch = deploy(SCENARIO), Random(0).randbytes(500_000).hex()
    async with running(deployed.config("platform"), deployed.config("carrier", "Süd")) as (
        hub,
        sud,
    ):
        assert await hub.link.ask(sud.address, Say(batch), Echo) == Echo(batch)
    assert "<auth" not in caplog.text


async def test_a_question_outlasts_the_death_of_the_server(deploy):
    deployed = deploy(SCENARIO)
    async with running(deployed.config("platform"), deployed.config("shipper", "mill")) as agents:
        hub, mill = agents
        deployed.server.kill()
        asking = asyncio.create_task(mill.link.within(90).ask(hub.address, Say("still"), Echo))
        await connection_of(mill).lost
        assert not mill.host.connected
        deployed.server.start()
        assert await mill.host.supervise(asking) == Echo("still")
        assert mill.host.connected
    assert hub.heard == ["still"]


async def test_a_broken_connection_is_resumed_without_any_question_being_repeated(deploy):
    deployed = deploy(SCENARIO)
    async with running(deployed.config("platform"), deployed.config("shipper", "mill")) as agents:
        hub, mill = agents
        never_repeats = Patience(repeat_after=100, silence=10)
        for word in ("one", "two", "three"):
            connection_of(mill).abort()
            answers = await hub.link.initiator.put({mill.address: Say(word)}, never_repeats)
            assert answers == {mill.address: Echo(word)}
    assert mill.heard == ["one", "two", "three"]


async def test_a_server_that_falls_silent_is_noticed(deploy, monkeypatch):
    monkeypatch.setattr(external, "PING_EVERY", 0.05)
    deployed = deploy(SCENARIO)
    async with running(deployed.config("platform")) as (hub,):
        psutil.Process(deployed.server.process.pid).suspend()
        try:
            assert "No answer" in str(await asyncio.wait_for(connection_of(hub).lost, 20))
        finally:
            deployed.server.kill()


async def test_only_listed_parties_are_heard(deploy, caplog):
    deployed = deploy(SCENARIO)
    platform, north = deployed.config("platform"), deployed.config("carrier", "north")
    configs = replace(platform, shippers={}), north, deployed.config("shipper", "mill")
    async with running(*configs) as (hub, north, mill):
        with pytest.raises(Refusal, match="is not listed"):
            await mill.link.ask(hub.address, Say(), Echo)
        # Members hear the platform alone, not each other.
        north.spawn(north.link.ask(mill.address, Say(), Echo), "asking")
        await refusals(caplog, "unlisted", 2)
    assert hub.heard == mill.heard == []


async def test_oversized_and_too_frequent_messages_are_refused_and_others_go_on(deploy, caplog):
    deployed = deploy(SCENARIO)
    limits = Limits(largest_message_mb=0.01, messages_per_second=1)
    platform = replace(deployed.config("platform"), limits=limits)
    members = deployed.config("carrier", "north"), deployed.config("shipper", "mill")
    async with running(platform, *members) as (hub, north, mill):
        with pytest.raises(Malformed, match="limit of 10,000 bytes"):
            await north.link.ask(hub.address, Say("x" * 20_000), Echo)
        for _ in range(100):
            north.spawn(north.link.ask(hub.address, Say("again"), Echo), "asking")
        await refusals(caplog, "too frequent", 1)
        # Answers do not count against anyone.
        for _ in range(20):
            await hub.link.ask(mill.address, Say(), Echo)
        assert await mill.link.ask(hub.address, Say("mill"), Echo) == Echo("mill")
    assert 0 < hub.heard.count("again") < 50


async def test_a_second_process_of_a_party_ousts_the_first(deploy):
    config = deploy(SCENARIO).config("carrier", "north")
    async with running(config) as (first,), running(config):
        with pytest.raises(InputError, match=r"Another process has logged in.*conflict: \w+"):
            await first.host.supervise(asyncio.sleep(30))


async def test_a_failed_login_names_its_cause(deploy):
    deployed = deploy(SCENARIO)
    config = deployed.config("carrier", "north")

    async def error():
        with pytest.raises(GroupageError) as caught:
            async with running(replace(config, server=replace(config.server, wait_s=0))):
                pass
        return f"{type(caught.value).__name__}: {caught.value}"

    Path(config.secrets_file).write_text(f'passwords = {{ "{config.accounts.agent}" = "hunter2" }}')
    message = await error()
    assert "InputError: Wrong password" in message
    assert "hunter2" not in message
    Path(config.server.ca_file).write_text(Authority().certificate)
    assert re.match("InputError: .* is not trusted", await error())
    deployed.server.kill()
    assert f"Unreachable: Cannot reach the XMPP server at 127.0.0.1:{config.server.port}" in (
        await error()
    )


async def test_a_carrier_joins_from_its_own_domain(deploy, software):
    if software != "prosody":
        pytest.skip("federation is set up for Prosody only")
    # Federation uses a fixed port, so each run takes loopback addresses of its own.
    block = f"127.{1 + secrets.randbelow(250)}.{secrets.randbelow(250)}"
    deployed = deploy(SCENARIO, domain=f"{block}.2", federated={"north": f"{block}.3"})
    async with running(deployed.config("platform"), deployed.config("carrier", "north")) as agents:
        hub, north = agents
        assert north.address.endswith(f"@{block}.3")
        batch = Random(0).randbytes(200_000).hex()
        assert await north.link.ask(hub.address, Say(batch), Echo) == Echo(batch)
