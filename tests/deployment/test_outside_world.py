"""What servers and service managers see of a party, and what a party makes of them."""

import asyncio
import configparser
import secrets
import socket
import struct
import subprocess
from contextlib import asynccontextmanager
from functools import partial
from pathlib import Path

import pytest
import yaml
from msgspec.structs import replace

from groupage.deployment.certificates import Authority
from groupage.deployment.config import read_any_config
from groupage.deployment.server_files import write_prosody_account
from groupage.ontology.acl import NoAnswer
from groupage.ontology.errors import InputError
from groupage.runtime import discovery
from groupage.runtime.connection import tls_context
from tests.deployment.live.processes import configure, until
from tests.deployment.test_hosting import SCENARIO, running
from tests.runtime.talkers import Echo, Say

DEPLOY = Path(__file__).parents[2] / "deploy"


async def eventually(happened):
    async with asyncio.timeout(60):
        while not happened():
            await asyncio.sleep(0.01)


def test_status_and_log_say_why_and_a_refused_party_exits_for_good(deploy, groupage):
    deployed = deploy(SCENARIO)
    file, config = deployed.file("shipper", "mill"), deployed.config("shipper", "mill")
    mill = deployed.run(deployed.party(file))
    until(lambda: "service-unavailable" in (said := groupage("status", file).stdout) or said)
    assert "messages to platform@localhost come back" in mill.output()

    async def oust():
        async with running(config):
            pass

    asyncio.run(oust())
    assert mill.process.wait(60) == 2
    assert "Another process has logged in" in groupage("status", file).stdout

    Path(config.secrets_file).write_text(f'passwords = {{ "{config.accounts.agent}" = "wrong" }}')
    mill.start()
    assert mill.process.wait(60) == 2
    assert "Wrong password" in groupage("status", file).stdout


@pytest.mark.parametrize("unit", ["platform", "carrier@", "shipper@"])
def test_systemd_restarts_a_party_unless_its_status_is_2(unit):
    stated = configparser.ConfigParser(interpolation=None, strict=False)
    stated.read(DEPLOY / "systemd" / f"groupage-{unit}.service")
    service = stated["Service"]
    assert (service["Restart"], service["RestartPreventExitStatus"]) == ("on-failure", "2")


@pytest.mark.parametrize(("status", "seen_by_docker"), [(0, 0), (1, 1), (2, 0), (137, 137)])
def test_compose_restarts_a_party_unless_its_status_is_2(status, seen_by_docker):
    services = yaml.safe_load((DEPLOY / "compose.yaml").read_text())["services"]
    assert {service["restart"] for service in services.values()} == {"on-failure"}
    command = ["sh", DEPLOY / "entrypoint.sh", "sh", "-c", f"exit {status}"]
    assert subprocess.run(command, capture_output=True, check=False).returncode == seen_by_docker


async def test_an_untrusted_certificate_between_servers_is_named(deploy, software, caplog):
    if software != "prosody":
        pytest.skip("federation is set up for Prosody only")
    block = f"127.{1 + secrets.randbelow(250)}.{secrets.randbelow(250)}"
    deployed = deploy(SCENARIO, domain=f"{block}.2", federated={"north": f"{block}.3"})
    deployed.server.stop()
    (deployed.folder / "prosody" / "certs" / "ca.pem").write_text(Authority().certificate)
    deployed.server.start()
    async with running(deployed.config("platform")) as (hub,):
        north = deployed.config("carrier", "north").accounts.agent
        hub.spawn(hub.link.initiator.put({north: Say()}, hub.link.patience), "asking")
        await eventually(lambda: hub.host.undelivered)
    assert "certificate is not trusted" in hub.host.undelivered[north]
    assert any("is not trusted" in vars(record).get("reason", "") for record in caplog.records)


async def test_the_cause_of_a_silence_or_an_outage_is_kept_until_it_ends(deploy):
    deployed = deploy(SCENARIO)
    async with running(deployed.config("shipper", "mill")) as (mill,):
        with pytest.raises(NoAnswer, match=r"come back \(service-unavailable: it is not logged in"):
            await mill.link.within(1).ask("platform@localhost", Say(), Echo)
        async with running(deployed.config("platform")) as (hub,):
            await mill.link.ask(hub.address, Say(), Echo)
        assert mill.host.cut_off() is None

        transport = mill.host._transport
        trusting, transport._tls = transport._tls, tls_context(Authority().certificate)
        deployed.server.kill()
        await eventually(lambda: "Cannot reach the XMPP server" in str(mill.host.outage))
        deployed.server.start()
        await eventually(lambda: "is not trusted" in mill.host.outage)
        transport._tls = trusting
        await mill.host.supervise(eventually(lambda: mill.host.outage is None))


async def test_an_address_is_the_same_however_it_is_spelt(deploy, software):
    if software != "prosody":
        pytest.skip("only Prosody's accounts can be added to")
    deployed = deploy(SCENARIO)
    write_prosody_account(deployed.folder / "prosody", "émile@localhost", "secret")
    platform, mill = deployed.file("platform"), deployed.file("shipper", "mill")
    configure(mill, accounts={"agent": "Émile@LocalHost"}, platform={"agent": "PLATFORM@localhost"})
    configure(platform, shippers={"mill": {"agent": "E\u0301MILE@localhost."}})
    mill.with_name("secrets.toml").write_text('[passwords]\n"Émile@localhost" = "secret"', "utf-8")
    async with running(read_any_config(platform), read_any_config(mill)) as (hub, emile):
        assert await emile.link.ask(hub.address, Say("salut"), Echo) == Echo("salut")
        assert await hub.link.ask("émile@localhost", Say("hello"), Echo) == Echo("hello")

    configure(platform, shippers={"twin": {"agent": "ÉMILE@localhost"}})
    with pytest.raises(InputError, match="émile@localhost is listed twice"):
        read_any_config(platform)
    configure(mill, accounts={"agent": "\ufffd@localhost"})
    with pytest.raises(InputError, match="accounts: agent is not an XMPP address"):
        read_any_config(mill)


def labels(name):
    return b"".join(bytes([len(part)]) + part.encode() for part in name.split(".") if part) + b"\0"


class NameServer(asyncio.DatagramProtocol):
    """Has SRV records for freight.test, each as (priority, weight, port, target)."""

    def __init__(self, records):
        self.records = records

    def connection_made(self, transport):
        self.transport = transport

    def datagram_received(self, query, asker):
        question = query[12 : query.index(b"\0", 12) + 5]
        known = question.lower() == labels("_xmpp-client._tcp.freight.test") + b"\0\x21\0\1"
        records = self.records if known else []
        answer = query[:2] + struct.pack("!5H", 0x8180 if known else 0x8183, 1, len(records), 0, 0)
        answer += question
        for *numbers, target in records:
            data = struct.pack("!3H", *numbers) + labels(target)
            answer += struct.pack("!3HIH", 0xC00C, 33, 1, 0, len(data)) + data
        self.transport.sendto(answer, asker)


@asynccontextmanager
async def name_server(monkeypatch, *records):
    """The only one that Groupage asks meanwhile."""
    transport, _ = await asyncio.get_running_loop().create_datagram_endpoint(
        lambda: NameServer(records), local_addr=("127.0.0.1", 0)
    )
    place = "{}:{}".format(*transport.get_extra_info("sockname"))
    monkeypatch.setattr(discovery, "DNSResolver", partial(discovery.DNSResolver, [place]))
    try:
        yield
    finally:
        transport.close()


async def test_a_party_without_a_host_finds_its_server_by_srv_records(deploy, monkeypatch):
    deployed = deploy(SCENARIO, domain="freight.test")
    config = deployed.config("shipper", "mill")
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        down = deaf.getsockname()[1]
        records = (20, 0, config.server.port, "127.0.0.1"), (10, 0, down, "127.0.0.1")
        config = replace(config, server=replace(config.server, host=None, port=down))
        async with name_server(monkeypatch, *records), running(config) as (mill,):
            assert mill.host.connected


async def test_srv_records_go_by_priority_and_weight_and_the_domain_is_the_fallback(monkeypatch):
    records = (2, 9, 3, "spare.test"), (1, 1, 2, "small.test"), (1, 20, 1, "big.test")
    async with name_server(monkeypatch, *records):
        found = [await discovery.servers_of("freight.test", 5222) for _ in range(40)]
        assert await discovery.servers_of("other.test", 5222) == [("other.test", 5222)]
    assert {servers[2] for servers in found} == {("spare.test", 3)}
    assert sum(servers[0] == ("big.test", 1) for servers in found) > 20


async def test_a_domain_may_say_that_it_has_no_server(monkeypatch):
    async with name_server(monkeypatch, (0, 0, 0, ".")):
        assert await discovery.servers_of("freight.test", 5222) == []
