"""The folder of an XMPP server: its settings, its certificate and its accounts."""

import hashlib
import hmac
import re
import secrets
from collections.abc import Mapping
from pathlib import Path
from typing import Final, Literal, NamedTuple, TypeAlias

from jinja2 import Environment, PackageLoader, StrictUndefined

from groupage.deployment.certificates import Authority

Software: TypeAlias = Literal["prosody", "ejabberd"]

SETTINGS: Final[dict[Software, str]] = {"prosody": "prosody.cfg.lua", "ejabberd": "ejabberd.yml"}
ITERATIONS: Final = 4096


class Site(NamedTuple):
    """One server."""

    domain: str
    listen: str
    port: int
    federated: bool = False


def write_private(file: Path, text: str) -> None:
    """The file is its owner's alone from the moment that it exists."""
    file.parent.mkdir(parents=True, exist_ok=True)
    file.touch(mode=0o600, exist_ok=False)
    file.write_text(text, "utf-8")


def render_settings(software: Software, site: Site) -> str:
    templates = Environment(
        loader=PackageLoader("groupage.deployment"),
        undefined=StrictUndefined,
        trim_blocks=True,
        keep_trailing_newline=True,
    )
    return templates.get_template(f"{SETTINGS[software]}.j2").render(site=site)


def write_server(
    folder: Path, software: Software, site: Site, authority: Authority, passwords: Mapping[str, str]
) -> None:
    folder.mkdir(mode=0o700, parents=True)
    (folder / SETTINGS[software]).write_text(render_settings(software, site))
    certificate, key = authority.issue(site.domain)
    write_private(folder / "certs" / f"{site.domain}.key", key)
    (folder / "certs" / f"{site.domain}.crt").write_text(certificate)
    (folder / "certs" / "ca.pem").write_text(authority.certificate)
    if software == "prosody":
        for address, password in passwords.items():
            write_prosody_account(folder, address, password)
    else:
        write_private(folder / "accounts.xml", _ejabberd_accounts(site.domain, passwords))


def _scram(password: str) -> tuple[bytes, bytes, bytes]:
    """What a server stores in place of a password (RFC 5802): the stored key, its key, the salt."""
    salt = secrets.token_hex(16).encode()
    salted = hashlib.pbkdf2_hmac("sha1", password.encode(), salt, ITERATIONS)
    stored_key = hashlib.sha1(hmac.digest(salted, b"Client Key", "sha1")).digest()
    return stored_key, hmac.digest(salted, b"Server Key", "sha1"), salt


def write_prosody_account(folder: Path, address: str, password: str) -> None:
    """As `prosodyctl register` would, but with no password on a command line."""
    user, domain = (
        re.sub("[^a-z0-9]", lambda odd: "%" + odd[0].encode().hex("%"), part)
        for part in address.split("@")
    )
    stored_key, server_key, salt = _scram(password)
    write_private(
        folder / domain / "accounts" / f"{user}.dat",
        f'return {{ stored_key = "{stored_key.hex()}"; server_key = "{server_key.hex()}"; '
        f'salt = "{salt.decode()}"; iteration_count = {ITERATIONS} }};\n',
    )


def _ejabberd_accounts(domain: str, passwords: Mapping[str, str]) -> str:
    """XEP-0227. ejabberd hashes the passwords as it reads them; it misreads ready-made hashes."""
    users = "".join(
        f"  <user name='{address.partition('@')[0]}' password='{password}'/>\n"
        for address, password in passwords.items()
    )
    return (
        f"<server-data xmlns='urn:xmpp:pie:0'><host jid='{domain}'>\n{users}</host></server-data>"
    )
