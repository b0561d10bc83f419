"""Who may use a party's page and API."""

from base64 import b64decode
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from hmac import compare_digest
from ipaddress import ip_address
from typing import Final
from urllib.parse import urlsplit

from groupage.ontology.errors import InputError

SHORTEST_TOKEN: Final = 16


@dataclass(frozen=True)
class Access:
    host: str = "127.0.0.1"
    """The address that the party listens on."""
    token: str | None = field(default=None, repr=False)
    names: Sequence[str] = ()
    """The host names under which it is reached from elsewhere."""
    reads_under_any_name: bool = False
    """With a token. The platform's view has always allowed that, for the sake of proxies."""

    def __post_init__(self) -> None:
        check_exposure(self.host, self.token)

    def admits(self, authorization: str) -> bool:
        return self.token is None or _presents(self.token, authorization)

    def objection(self, host: str, headers: Mapping[str, str], *, reads: bool) -> str | None:
        """Why a request may be the work of another web site, whatever token it has."""
        # A site can point its own name at this machine, but its requests still carry that name.
        name = _name_in(f"//{host}")
        if self.token is None and not is_loopback(name):
            return "Without a token the page answers only to localhost and 127.0.0.1."
        if not (self._is_own(name) or (reads and self.reads_under_any_name)):
            return "The page does not answer to this host name. Add it to names under [view]."
        if reads and headers.get("Sec-Fetch-Dest") == "document":
            # A link from elsewhere may open a page, which the other site cannot read.
            return None
        # Browsers send Sec-Fetch-Site only over TLS and to loopback, and Origin with every write.
        if site := headers.get("Sec-Fetch-Site"):
            foreign = site not in ("same-origin", "none")
        else:
            foreign = headers.get("Origin", host).rpartition("://")[2].lower() != host.lower()
        return "Requests from other sites are refused." if foreign else None

    def _is_own(self, name: str) -> bool:
        try:
            ip_address(name)
        except ValueError:
            return bool(name) and name in map(str.lower, ("localhost", self.host, *self.names))
        return True


def is_loopback(host: str) -> bool:
    try:
        return host.lower() == "localhost" or ip_address(host).is_loopback
    except ValueError:
        return False


def check_exposure(host: str, token: str | None) -> None:
    if token is None and not is_loopback(host):
        raise InputError(
            f"The page would be open to other machines on {host!r}. "
            "Give it a token, or let it listen on 127.0.0.1."
        )
    if token is not None and len(token) < SHORTEST_TOKEN:
        raise InputError(
            f"The page's token has fewer than {SHORTEST_TOKEN} characters. "
            "Make a longer one, for example with `openssl rand -hex 24`."
        )


def _name_in(url: str) -> str:
    try:
        return urlsplit(url).hostname or ""
    except ValueError:
        return ""


def _presents(token: str, authorization: str) -> bool:
    """Programs send a bearer token. A browser asks for a password, and any user name will do."""
    scheme, _, credentials = authorization.partition(" ")
    try:
        offered = credentials.strip().encode()
        if scheme.lower() == "basic":
            offered = b64decode(offered, validate=True).partition(b":")[2]
    except ValueError:
        return False
    return scheme.lower() in ("basic", "bearer") and compare_digest(offered, token.encode())
