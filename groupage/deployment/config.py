"""A party's config file. Paths in it are relative to its folder; passwords are in another file."""

import os
import re
import ssl
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import Annotated, Any, Final, Literal, NamedTuple, TypeAlias, TypeVar

import msgspec
from msgspec import Meta, Struct
from msgspec.structs import force_setattr

from groupage.ontology.errors import InputError
from groupage.runtime.addresses import normalised
from groupage.runtime.logins import Logins
from groupage.scenario.tables.spelling import nearest
from groupage.scenario.toml_file import read_toml

FORMAT: Final = 1
_WRITTEN_BY: Final = "`groupage deploy init` writes each party's files."

Role: TypeAlias = Literal["platform", "carrier", "shipper"]
Address: TypeAlias = Annotated[str, Meta(pattern=r"""^[^\s@/:<>&'"]+@[^\s@/]+\Z""")]
Positive: TypeAlias = Annotated[float, Meta(gt=0, le=10**9)]
NotNegative: TypeAlias = Annotated[float, Meta(ge=0, le=10**9)]


class Section(Struct, frozen=True, forbid_unknown_fields=True):
    """A misspelt key is an error, so that no limit silently stays at its default."""

    def _normalise(self, *keys: str) -> None:
        """Spell these addresses as the server will, or its messages would match none of them."""
        for key in keys:
            try:
                force_setattr(self, key, normalised(getattr(self, key)))
            except ValueError as error:
                raise ValueError(f"{key} is not an XMPP address ({error})") from error


class Server(Section, frozen=True):
    host: Annotated[str, Meta(pattern=r"^[\w:-]{1,63}(\.[\w-]{1,63})*\.?\Z")] | None = None
    """None looks the server up by the SRV records of the account's domain."""
    port: Annotated[int, Meta(ge=1, le=65535)] = 5222
    ca_file: str | None = None
    """The authorities to trust in place of the system's."""
    wait_s: NotNegative = 10
    """How long a starting party waits for the server to appear."""


class Accounts(Section, frozen=True):
    agent: Address

    def __post_init__(self) -> None:
        self._normalise("agent")


class Limits(Section, frozen=True):
    reply_within_s: Positive = 30
    largest_message_mb: Positive = 32
    messages_per_second: Positive = 50
    """From each listed account, beyond what the platform asks of it."""


class Waves(Section, frozen=True):
    every_s: Positive = 60
    """The least time between two waves that improve the plan. An order does not wait for it."""
    frozen_min: Annotated[float, Meta(ge=0, le=10**5)] = 120
    time_limit_s: Annotated[float, Meta(gt=0, le=10**5)] = 60
    rounds: Annotated[int, Meta(ge=0)] | None = None
    """The most rounds of renegotiation in a wave. None goes on until the gains dry up."""
    grace_min: NotNegative = 30
    """How long an order that cannot be served waits for carriers that are away."""
    keep_days: Annotated[float, Meta(ge=1, le=10**4)] = 14
    """Finished orders then leave the plan for the archive."""
    clock_starts: Annotated[datetime, Meta(tz=True)] | None = None
    """For a rehearsal: the platform's clock is set to this once, and runs on from there."""
    least_saving: NotNegative = 10
    """In money: what a change has to save for each booked order that it moves."""
    pickup_window_min: NotNegative | None = None
    """The widest pickup window that is promised. None leaves it as wide as the order allows."""


class View(Section, frozen=True):
    host: str = "127.0.0.1"
    port: Annotated[int, Meta(ge=0, le=65535)] = 8080
    """0 is a free one, and the same as last time if that is still free."""
    token_file: str | None = None
    """Relative to `folder`."""
    names: tuple[str, ...] = ()
    """The host names under which the page is reached from other machines."""
    enabled: bool = True


class PlatformAddresses(Section, frozen=True):
    agent: Address
    path_finder: Address

    def __post_init__(self) -> None:
        self._normalise("agent", "path_finder")


class Party(NamedTuple):
    role: Role
    name: str
    accounts: Accounts


class Config(Section, frozen=True, kw_only=True, tag_field="role"):
    format: int = FORMAT
    name: str
    folder: str = "."
    """Of the party's scenario files. `read_config` makes this and the other paths absolute."""
    state_file: str = "state.sqlite"
    secrets_file: str = "secrets.toml"
    server: Server = Server()
    accounts: Accounts
    limits: Limits = Limits()
    view: View | None = None
    """None serves the page on a free port of loopback, with the token in `view-token`."""

    @property
    def role(self) -> Role:
        role: Any = self.__struct_config__.tag
        return role  # type: ignore[no-any-return]


class PlatformConfig(Config, frozen=True, kw_only=True, tag="platform"):
    """`accounts.agent` is the environment."""

    path_finder: Address
    waves: Waves = Waves()
    carriers: dict[str, Accounts] = {}
    shippers: dict[str, Accounts] = {}
    acts_for: dict[str, tuple[str, ...]] = {}
    """By shipper: the carriers whose own customers' orders it may submit."""

    def __post_init__(self) -> None:
        self._normalise("path_finder")

    def parties(self) -> list[Party]:
        """Everyone who is listed, and the platform itself."""
        return [
            Party("platform", self.name, self.accounts),
            *(Party("carrier", *listed) for listed in self.carriers.items()),
            *(Party("shipper", *listed) for listed in self.shippers.items()),
        ]


class MemberConfig(Config, frozen=True, kw_only=True):
    platform: PlatformAddresses
    seed: int | None = None
    """For the random numbers of its strategies. None is 0."""


class CarrierConfig(MemberConfig, frozen=True, kw_only=True, tag="carrier"):
    pricing: str | None = None
    """As `--pricing` names it. A module may lie in `folder`. None bids at cost."""
    rule: str | None = None
    """As `--rule` names it. None leaves each vehicle its own."""
    agent: str | None = None
    """As `--agent` names it: a SPADE agent that makes the bids, in place of a pricing."""


class ShipperConfig(MemberConfig, frozen=True, kw_only=True, tag="shipper"):
    choice: str | None = None
    """As `--choice` names it. None goes by each order's objective."""


AnyConfig: TypeAlias = PlatformConfig | CarrierConfig | ShipperConfig
CONFIGS: Final[dict[str, type[AnyConfig]]] = {
    "platform": PlatformConfig,
    "carrier": CarrierConfig,
    "shipper": ShipperConfig,
}
C = TypeVar("C", bound=Config)


def read_config(path: Path, kind: type[C]) -> C:
    """The config at `path`, which must be of this kind."""
    config = read_any_config(path)
    if not isinstance(config, kind):
        wanted = " or ".join(role for role, each in CONFIGS.items() if issubclass(each, kind))
        raise InputError(f"{path} is the config of a {config.role}. Give that of a {wanted}.")
    return config


def read_any_config(path: Path) -> AnyConfig:
    """`path` is the file, or the party's folder."""
    file = _find_config(path)
    stated = read_toml(file, if_unreadable=_WRITTEN_BY)
    if stated.get("format", FORMAT) != FORMAT:
        raise InputError(f"{file}: format must be {FORMAT}. Is it from a newer Groupage?")
    if str(stated.get("role")) not in CONFIGS:
        raise InputError(f"{file}: role must be one of {', '.join(CONFIGS)}.")
    try:
        config = msgspec.convert(stated, CONFIGS[stated["role"]])
    except msgspec.ValidationError as error:
        raise InputError(f"{file}: {_explain(str(error))}") from error
    _check_roles_apart(file, config)

    def absolute(relative: str) -> str:
        return str(file.parent.absolute() / relative)

    ca_file = config.server.ca_file
    return msgspec.structs.replace(
        config,
        folder=absolute(config.folder),
        state_file=absolute(config.state_file),
        secrets_file=absolute(config.secrets_file),
        server=msgspec.structs.replace(config.server, ca_file=ca_file and absolute(ca_file)),
    )


def read_logins(config: Config, addresses: list[str]) -> Logins:
    file = Path(config.secrets_file)
    stated = read_toml(file, if_unreadable=_WRITTEN_BY, secret=True).get("passwords")
    passwords = {}
    for address, password in stated.items() if isinstance(stated, dict) else ():
        with suppress(ValueError):
            passwords[normalised(address)] = password
    if os.name == "posix" and file.stat().st_mode & 0o077:
        raise InputError(f"{file} is open to other users. Close it with chmod 600.")
    for address in addresses:
        if not isinstance(passwords.get(address), str):
            raise InputError(f'{file}: under [passwords], add "{address}" = "its password".')
    server = config.server
    trusted = _read_authorities(Path(server.ca_file)) if server.ca_file else None
    return Logins(server.host, server.port, trusted, passwords)


def _find_config(path: Path) -> Path:
    if path.suffix.lower() in (".csv", ".xlsx"):
        raise InputError(f"{path} is a table. Name the party's folder or config file first.")
    if not path.is_dir():
        return path
    found = [file for role in CONFIGS if (file := path / f"{role}.toml").is_file()]
    if not found and (path / "platform" / "platform.toml").is_file():
        raise InputError(
            f"{path} is a whole deployment. Name one party's folder, such as {path / 'platform'}."
        )
    if len(found) != 1:
        names = ", ".join(f"{role}.toml" for role in CONFIGS)
        raise InputError(f"{path} is no party's folder, which holds exactly one of {names}.")
    return found[0]


def _read_authorities(file: Path) -> str:
    try:
        # A bundle may have comments in any language between its certificates.
        trusted = file.read_text("ascii", errors="ignore")
        ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT).load_verify_locations(cadata=trusted)
    except (ssl.SSLError, ValueError) as error:
        raise InputError(f"{file}: ca_file must hold certificates in PEM format.") from error
    except OSError as error:
        raise InputError(f"{file}: {error.strerror}. Check ca_file under [server].") from error
    return trusted


def _explain(problem: str) -> str:
    problem, _, place = problem.partition(" - at `$.")
    place = place.rstrip("`")
    if "matching regex" in problem:
        is_host = place == "server.host"
        problem = "give a host name or IP address" if is_host else "write name@domain"
    elif unknown := re.search("unknown field `(.*)`", problem):
        sections = (Server, Accounts, Limits, Waves, View, PlatformConfig, CarrierConfig)
        keys = {key for section in sections for key in section.__struct_fields__} - {unknown[1]}
        near = nearest(unknown[1], sorted(keys))
        problem = f"there is no key {unknown[1]} here" + (f"; did you mean {near}?" if near else "")
    return f"{place}: {problem}" if place else problem


def _check_roles_apart(file: Path, config: AnyConfig) -> None:
    if isinstance(config, PlatformConfig):
        listed = [party.accounts.agent for party in config.parties()]
        listed.append(config.path_finder)
        for shipper, carriers in config.acts_for.items():
            unknown = [name for name in carriers if name not in config.carriers]
            if unknown := unknown if shipper in config.shippers else [shipper]:
                raise InputError(
                    f"{file}: acts_for: {unknown[0]} is not listed. "
                    'Write a listed shipper = ["a listed carrier"].'
                )
    else:
        listed = [config.accounts.agent, config.platform.agent]
    if twice := next((address for address in listed if listed.count(address) > 1), None):
        raise InputError(f"{file}: {twice} is listed twice. Give each role an account of its own.")
