"""Where an XMPP server is, and how to log in to it."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Logins:
    host: str | None
    """None looks the server up by the SRV records of each address's domain."""
    port: int
    trusted: str | None
    """The certificate authorities to trust, as PEM. None means those of the system."""
    passwords: Mapping[str, str] = field(repr=False)
    """By address."""
