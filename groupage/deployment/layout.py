"""Splits a scenario into a folder for each party, with accounts on a server made for them."""

import re
import secrets
import socket
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass, field
from ipaddress import ip_address
from pathlib import Path
from typing import Final

import msgspec
import tomli_w

from groupage.deployment.certificates import Authority
from groupage.deployment.config import (
    Accounts,
    AnyConfig,
    CarrierConfig,
    PlatformAddresses,
    PlatformConfig,
    Role,
    Server,
    ShipperConfig,
)
from groupage.deployment.holdings import refuse_private
from groupage.deployment.page_address import TOKEN_FILE, write_token
from groupage.deployment.server_files import Site, Software, write_private, write_server
from groupage.ontology.errors import InputError
from groupage.ontology.scenario import Scenario
from groupage.runtime.addresses import local_parts
from groupage.scenario import limits
from groupage.scenario.writer import write_carrier, write_network, write_orders, write_rate_cards

UNNAMED_SHIPPER: Final = "unnamed"
STANDARD_PORT: Final = 5222
# Below the range from which the system takes the ports of outgoing connections.
PRIVATE_PORTS: Final = range(20000, 32000)
_DOMAIN: Final = re.compile(r"[a-z0-9][a-z0-9-]{0,62}(\.[a-z0-9][a-z0-9-]{0,62})*")
_LOOPBACK: Final = re.compile(r"127(\.\d+){3}")


@dataclass(frozen=True)
class Hosting:
    domain: str = "localhost"
    listen: str = "127.0.0.1"
    port: int | None = None
    software: Software = "prosody"
    federated: Mapping[str, str] = field(default_factory=dict)
    """The domain of each carrier that runs a server of its own."""


def write_deployment(scenario: Scenario, out: Path, hosting: Hosting) -> list[AnyConfig]:
    """All of it appears at `out`, or none."""
    _check(scenario, hosting)
    refuse_private(scenario.orders)
    scenario = _with_own_legs(scenario)
    try:
        if out.exists() and (not out.is_dir() or any(out.iterdir())):
            raise InputError(
                f"{out} is not an empty folder, and may hold bookings. Name a new one."
            )
        out = out.resolve()
        out.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=out.parent, prefix=".groupage-") as staging:
            draft = Path(staging, "deployment")
            configs = _write(scenario, draft, hosting)
            if out.exists():
                # It may be someone's working directory, so it is filled and not replaced.
                for entry in list(draft.iterdir()):
                    entry.rename(out / entry.name)
            else:
                draft.rename(out)
    except OSError as error:
        raise InputError(f"Cannot write {out}: {error.strerror}. Name another folder.") from error
    return configs


def folder_of(config: AnyConfig) -> Path:
    """Within the deployment."""
    if isinstance(config, PlatformConfig):
        return Path("platform")
    user = config.accounts.agent.partition("@")[0]
    return Path(f"{config.role}s", user.removeprefix(f"{config.role}."))


def _check(scenario: Scenario, hosting: Hosting) -> None:
    domains = [hosting.domain, *hosting.federated.values()]
    for domain in domains:
        if not _DOMAIN.fullmatch(domain):
            raise InputError(f"{domain!r} is not a domain. Write it like freight.example.org.")
        if domains.count(domain) > 1:
            raise InputError(f"--federate: each server needs a domain of its own, not {domain}.")
    try:
        listen = ip_address(hosting.listen)
    except ValueError:
        raise InputError("--listen takes an IP address, such as 0.0.0.0 for all.") from None
    if hosting.domain == "localhost" and (hosting.federated or not listen.is_loopback):
        raise InputError(
            "Other machines cannot find localhost. Give the server's name as --domain."
        )
    carriers = [carrier.id for carrier in scenario.carriers]
    for name in hosting.federated.keys() - set(carriers):
        raise InputError(f"--federate: there is no carrier {name!r}, only {', '.join(carriers)}.")
    if hosting.federated and listen.is_loopback and not all(map(_LOOPBACK.fullmatch, domains)):
        raise InputError(
            "--federate: servers on one machine need domains such as 127.0.0.2 and 127.0.0.3. "
            "For servers on different machines, add --listen 0.0.0.0."
        )
    if hosting.federated and hosting.software != "prosody":
        raise InputError("--federate writes settings for Prosody only. Leave out --server.")


def _with_own_legs(scenario: Scenario) -> Scenario:
    """A deployed platform has no table of legs, so each carrier advertises the shared one."""
    if len(scenario.legs) > limits.OWN_LEGS:
        raise InputError(
            f"In a deployment each carrier sends its legs to the platform, so the shared table "
            f"has a limit of {limits.OWN_LEGS:,} legs, and this one has {len(scenario.legs):,}. "
            "Use fewer places, or go by coordinates with no table and no map."
        )
    carriers = (msgspec.structs.replace(c, legs=c.legs or scenario.legs) for c in scenario.carriers)
    return msgspec.structs.replace(scenario, carriers=tuple(carriers), legs=())


def _site(domain: str, hosting: Hosting) -> Site:
    listen = hosting.listen
    if ip_address(listen).is_loopback:
        # Servers on one machine all need port 5269, so each takes the address that is its domain.
        listen = domain if _LOOPBACK.fullmatch(domain) else listen
        port = hosting.port or _free_port(listen)
    else:
        listen = listen if domain == hosting.domain else "0.0.0.0"
        port = hosting.port or STANDARD_PORT
    return Site(domain, listen, port, federated=bool(hosting.federated))


def _free_port(address: str) -> int:
    family = socket.AF_INET6 if ":" in address else socket.AF_INET
    for _ in range(100):
        port = secrets.choice(PRIVATE_PORTS)
        try:
            socket.create_server((address, port), family=family).close()
        except OSError:
            continue
        return port
    raise InputError(f"Cannot listen on {address}. Check --listen and --domain.")


def _server(site: Site) -> Server:
    host = site.listen if ip_address(site.listen).is_loopback else site.domain
    return Server(host, site.port, "ca.pem")


def account_of(role: Role, user: str, domain: str) -> Accounts:
    # The role comes first, so that no party's name can make another's address.
    return Accounts(f"{role}.{user}@{domain}")


def _write(scenario: Scenario, out: Path, hosting: Hosting) -> list[AnyConfig]:
    authority, home = Authority(), hosting.domain
    sites = {domain: _site(domain, hosting) for domain in (home, *hosting.federated.values())}
    hub = PlatformAddresses(f"platform@{home}", f"path-finder@{home}")
    network = msgspec.structs.replace(scenario, orders=(), carriers=(), rate_cards=())
    holdings: list[tuple[AnyConfig, Scenario]] = []
    config: AnyConfig
    users = local_parts(carrier.id for carrier in scenario.carriers)
    for carrier in scenario.carriers:
        domain = hosting.federated.get(carrier.id, home)
        accounts = account_of("carrier", users[carrier.id], domain)
        server = _server(sites[domain])
        config = CarrierConfig(name=carrier.id, server=server, accounts=accounts, platform=hub)
        holdings.append((config, msgspec.structs.replace(network, carriers=(carrier,))))
    server = _server(sites[home])
    shippers = local_parts(order.shipper or UNNAMED_SHIPPER for order in scenario.orders)
    for name in sorted(shippers):
        accounts = account_of("shipper", shippers[name], home)
        config = ShipperConfig(name=name, server=server, accounts=accounts, platform=hub)
        own = tuple(o for o in scenario.orders if (o.shipper or UNNAMED_SHIPPER) == name)
        holdings.append((config, msgspec.structs.replace(network, orders=own)))
    platform = PlatformConfig(
        name="platform",
        server=server,
        accounts=Accounts(hub.agent),
        path_finder=hub.path_finder,
        carriers={c.name: c.accounts for c, _ in holdings if c.role == "carrier"},
        shippers={c.name: c.accounts for c, _ in holdings if c.role == "shipper"},
        acts_for={
            config.name: tuple(sorted(carriers))
            for config, files in holdings
            if (carriers := {order.carrier for order in files.orders if order.carrier})
        },
    )
    holdings.insert(0, (platform, msgspec.structs.replace(network, rate_cards=scenario.rate_cards)))

    passwords: dict[str, str] = {}
    for config, files in holdings:
        passwords |= write_party(out / folder_of(config), config, files, authority.certificate)
    owners = {domain: users[carrier] for carrier, domain in hosting.federated.items()}
    for domain, site in sites.items():
        beside = out if domain == home else out / "carriers" / owners[domain]
        known = {user: word for user, word in passwords.items() if user.endswith(f"@{domain}")}
        write_server(beside / hosting.software, hosting.software, site, authority, known)
    return [config for config, _ in holdings]


def write_party(folder: Path, config: AnyConfig, files: Scenario, trusted: str) -> dict[str, str]:
    """`files` is the party's share of the scenario. Returns its new passwords."""
    folder.mkdir(mode=0o700, parents=True)
    write_network(files.settings, files.locations, folder)
    write_rate_cards(files.rate_cards, folder)
    for carrier in files.carriers:
        write_carrier(carrier, files.settings, folder)
        if not carrier.vehicles and not carrier.legs:
            (folder / "legs.csv").write_text("from,to,minutes,km\n", "utf-8")
    if files.orders:
        write_orders(files.orders, files.settings, folder / "orders.csv")
    if config.server.ca_file:
        (folder / config.server.ca_file).write_text(trusted)
    stated = msgspec.to_builtins(config)
    # A platform of the first release refuses a key that it does not know.
    stated["acts_for"] = stated.get("acts_for") or None
    stated.get("waves", {}).pop("least_saving", None)
    (folder / f"{config.role}.toml").write_text(tomli_w.dumps(_without_none(stated)), "utf-8")
    addresses = [config.accounts.agent]
    if isinstance(config, PlatformConfig):
        addresses.append(config.path_finder)
    passwords = {address: secrets.token_urlsafe(24) for address in addresses}
    write_private(folder / config.secrets_file, tomli_w.dumps({"passwords": passwords}))
    write_token(folder / TOKEN_FILE)
    return passwords


def _without_none(table: dict[str, object]) -> dict[str, object]:
    """TOML has no null."""
    return {
        key: _without_none(value) if isinstance(value, dict) else value
        for key, value in table.items()
        if value is not None
    }
