"""`deploy init` and `deploy add`, and the config files that they write."""

import json
import logging
import tomllib
from pathlib import Path

import pytest
import yaml

from groupage.behaviours.pricings import Markup
from groupage.behaviours.rules import TimeBased
from groupage.deployment.config import PlatformConfig, read_any_config, read_config, read_logins
from groupage.deployment.holdings import own_orders, own_strategies
from groupage.deployment.logs import EventFormatter
from groupage.ontology.errors import InputError
from groupage.scenario.examples import PYRENEES
from groupage.scenario.reader import read_carrier, read_network, read_orders, read_scenario
from tests.scenario.saved import (
    CLEAN,
    LEGS,
    LOCATIONS,
    ORDERS,
    VEHICLES,
    added,
    setting,
    write_files,
)


@pytest.fixture
def parties(groupage, tmp_path):
    assert groupage("deploy", "init", PYRENEES, "--out", tmp_path / "parties").status == 0
    return tmp_path / "parties"


def text_under(folder):
    return "".join(file.read_text() for file in folder.rglob("*") if file.is_file())


def test_each_party_gets_its_own_data_and_no_one_elses(parties):
    whole = read_scenario(PYRENEES)
    settings, locations = read_network(parties / "platform")
    assert (settings, locations) == (whole.settings, whole.locations)
    assert {file.name for file in (parties / "platform").glob("*.csv")} == {"locations.csv"}
    for carrier in whole.carriers:
        folder = parties / "carriers" / carrier.id.lower()
        own = read_carrier(folder, settings, locations)
        assert (own.legs, own.vehicles) == (carrier.legs, carrier.vehicles)
        assert not (folder / "orders.csv").exists()
    for shipper in {order.shipper for order in whole.orders}:
        file = parties / "shippers" / shipper.lower() / "orders.csv"
        own = [order for order in whole.orders if order.shipper == shipper]
        assert list(read_orders(file, settings, locations)) == own


def test_shared_legs_are_copied_and_the_working_day_is_kept(groupage, tmp_path):
    hours = added(LOCATIONS, open=["Mon 8-12"]) | added(VEHICLES, shift=["06:00-18:00"])
    files = CLEAN | hours | setting('objective = "cost"') | {LEGS: None, "legs.csv": CLEAN[LEGS]}
    whole = read_scenario(write_files(tmp_path / "week", files))
    assert groupage("deploy", "init", tmp_path / "week", "--out", tmp_path / "p").status == 0
    settings, locations = read_network(tmp_path / "p/shippers/unnamed")
    assert (settings, locations) == (whole.settings, whole.locations)
    own = read_carrier(tmp_path / "p/carriers/north", settings, locations)
    assert (own.legs, own.vehicles) == (whole.legs, whole.carriers[0].vehicles)


def test_a_private_order_never_enters_a_deployment(groupage, tmp_path):
    private = added(ORDERS, carrier=["north"], private=["yes"])
    week, out = write_files(tmp_path / "week", CLEAN | private), tmp_path / "p"
    refused = groupage("deploy", "init", week, "--out", out)
    assert (refused.status, out.exists()) == (2, False)
    assert "cannot take private orders: '007'" in refused.stderr
    assert groupage("deploy", "init", write_files(week, CLEAN), "--out", out).status == 0
    shipper = write_files(out / "shippers/unnamed", private) / "shipper.toml"
    with pytest.raises(InputError, match="cannot take private orders"):
        own_orders(read_any_config(shipper), print)


def test_a_password_stands_in_one_file_that_only_its_owner_can_read(parties):
    files, everything = list(parties.rglob("secrets.toml")), text_under(parties)
    assert len(files) == 6
    for file in files:
        for password in tomllib.loads(file.read_text())["passwords"].values():
            assert len(password) >= 32
            assert everything.count(password) == 1
    assert {file.stat().st_mode & 0o777 for file in [*files, *parties.rglob("*.key")]} == {0o600}
    assert everything.count("BEGIN PRIVATE KEY") == 1


def test_init_never_overwrites_a_deployment(groupage, parties):
    before = text_under(parties)
    again = groupage("deploy", "init", PYRENEES, "--out", parties)
    assert (again.status, text_under(parties)) == (2, before)
    assert "not an empty folder" in again.stderr


@pytest.mark.parametrize(
    ("options", "advice"),
    [
        (["--domain", 'x"; os.exit()'], "is not a domain"),
        (["--listen", "everywhere"], "takes an IP address"),
        (["--listen", "0.0.0.0"], "--domain"),
        (["--federate", "TPL-F"], "CARRIER=DOMAIN"),
        (["--domain", "a.test", "--federate", "TPL-X=b.test"], "no carrier 'TPL-X'"),
        (["--domain", "a.test", "--federate", "TPL-F=a.test"], "a domain of its own"),
        (["--domain", "a.test", "--federate", "TPL-F=b.test"], "127.0.0.2"),
    ],
)
def test_bad_options_write_nothing(groupage, tmp_path, options, advice):
    result = groupage("deploy", "init", PYRENEES, "--out", tmp_path / "parties", *options)
    assert result.status == 2
    assert advice in result.stderr
    assert list(tmp_path.iterdir()) == []


def test_a_newcomer_is_listed_under_an_address_of_its_own(groupage, parties):
    for name in ("tpl-f", '../"Süd"'):
        assert groupage("deploy", "add", parties, "carrier", name).status == 0
    carriers = read_config(parties / "platform", PlatformConfig).carriers
    assert carriers["tpl-f"].agent == "carrier.tpl-f-2@localhost"
    assert read_any_config(parties / "carriers" / "sud").accounts == carriers['../"Süd"']
    assert "already lists" in groupage("deploy", "add", parties, "carrier", "TPL-F").stderr


@pytest.mark.parametrize(
    ("old", "new", "advice"),
    [
        (
            "reply_within_s",
            "reply_within",
            "limits: there is no key reply_within here; did you mean reply_",
        ),
        (
            "reply_within_s = 30",
            "reply_within_s = 0",
            "limits.reply_within_s: Expected `float` > 0",
        ),
        ('"platform@localhost"', '"Platform"', "accounts.agent: write name@domain"),
        ("shipper.m-f@", "carrier.tpl-f@", "carrier.tpl-f@localhost is listed twice"),
        ('role = "platform"', 'role = ["hub"]', "role must be one of"),
        ("format = 1", "format = 2", "newer Groupage"),
        ("[server]", "[server", "not valid TOML"),
    ],
)
def test_a_mistake_in_a_config_is_named(parties, old, new, advice):
    file = parties / "platform" / "platform.toml"
    file.write_text(file.read_text().replace(old, new))
    with pytest.raises(InputError) as caught:
        read_any_config(file)
    assert str(file) in str(caught.value)
    assert advice in str(caught.value)


def test_a_config_of_another_role_is_refused(parties):
    with pytest.raises(InputError, match=r"config of a shipper\. Give that of a platform"):
        read_config(parties / "shippers" / "m-f", PlatformConfig)


def test_mistakes_in_the_secrets_are_named_without_showing_any(parties):
    config = read_any_config(parties / "platform")
    file = Path(config.secrets_file)
    logins = read_logins(config, [config.accounts.agent])
    assert logins.passwords[config.accounts.agent] not in repr(logins)
    with pytest.raises(InputError, match='add "other@localhost" ='):
        read_logins(config, ["other@localhost"])
    file.chmod(0o640)
    with pytest.raises(InputError, match="chmod 600"):
        read_logins(config, [])
    file.write_text("[hunter2]\n[hunter2]")
    with pytest.raises(InputError, match="line 2") as caught:
        read_logins(config, [])
    assert "hunter2" not in str(caught.value).replace(str(file), "")


def test_a_peers_text_cannot_forge_a_line_of_the_log():
    record = logging.makeLogRecord({"msg": "refused", "levelname": "INFO", "reason": "a\n\x1b[2J"})
    line = EventFormatter("north", as_json=True).format(record)
    assert json.loads(line).items() > {"event": "refused", "reason": "a\n\x1b[2J"}.items()
    assert line.isprintable()
    assert EventFormatter("north", as_json=False).format(record).isprintable()


def test_the_compose_file_runs_every_party_of_the_example(groupage, tmp_path, pytestconfig):
    options = "--domain", "xmpp", "--listen", "0.0.0.0"
    groupage("deploy", "init", PYRENEES, "--out", tmp_path / "parties", *options)
    compose = yaml.safe_load((pytestconfig.rootpath / "deploy" / "compose.yaml").read_text())
    named = {
        name: tmp_path / service["volumes"][0].split(":")[0] / Path(service["command"][-1]).name
        for name, service in compose["services"].items()
    }
    assert named.pop("xmpp").is_file()
    assert {file.parent for file in named.values()} == {
        file.parent for file in tmp_path.rglob("secrets.toml")
    }
    assert {read_any_config(file).server.host for file in named.values()} == {"xmpp"}


def test_a_partys_config_names_its_strategies(parties):
    file = next(parties.glob("carriers/*/carrier.toml"))
    written = file.read_text()
    assert own_strategies(read_any_config(file)).players() == []
    file.write_text(f'pricing = "markup(rate=0.15)"\nrule = "time-based"\n{written}')
    assert own_strategies(read_any_config(file)).players() == [TimeBased(), Markup(0.15)]
    file.write_text(f'pricing = "mark-up"\n{written}')
    with pytest.raises(InputError, match=r"carrier .*: pricing: .*markup"):
        own_strategies(read_any_config(file))
    file = next(parties.glob("shippers/*/shipper.toml"))
    file.write_text(f'choice = "cheapest"\nseed = 3\n{file.read_text()}')
    [choice] = own_strategies(config := read_any_config(file)).players()
    assert (type(choice).__name__, choice.party) == ("Cheapest", config.name)


def test_a_shipper_is_listed_for_the_carrier_whose_orders_it_has(groupage, tmp_path):
    folder = write_files(tmp_path / "own", CLEAN | added(ORDERS, carrier=["north"]))
    assert groupage("deploy", "init", folder, "--out", tmp_path / "parties").status == 0
    file = tmp_path / "parties" / "platform" / "platform.toml"
    config = read_any_config(file)
    assert config.acts_for == dict.fromkeys(config.shippers, ("north",))
    file.write_text(file.read_text().replace('"north",', '"nobody",'))
    with pytest.raises(InputError, match="acts_for: nobody is not listed"):
        read_any_config(file)
