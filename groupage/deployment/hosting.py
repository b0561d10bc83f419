"""The host for a party's agents, on the server that its config names."""

from collections.abc import Iterable, Mapping
from typing import Final

from groupage.behaviours.link import Patience
from groupage.deployment.config import AnyConfig, PlatformConfig, read_logins
from groupage.runtime.external import ExternalTransport
from groupage.runtime.gate import Gate
from groupage.runtime.host import Host, Observer

REPEAT_AFTER: Final = 2


class PartyHost(Host):
    """It can say what stands between the party and its peers."""

    _transport: ExternalTransport

    @property
    def outage(self) -> str | None:
        """Why there is no connection to the server. None while there is one."""
        return self._transport.outage

    @property
    def undelivered(self) -> Mapping[str, str]:
        """By peer: why messages to it come back."""
        return self._transport.undelivered

    def admit(self, addresses: Iterable[str]) -> None:
        """From now on, the platform reads the messages of these parties."""
        self._transport.gate.relist(addresses)

    def cut_off(self) -> str | None:
        """For a carrier or a shipper, whose only peer is the platform: why it cannot reach it."""
        return self.outage or next(iter(self.undelivered.values()), None)


def party_host(config: AnyConfig, *, observer: Observer | None = None) -> PartyHost:
    """Its accounts are named `agent` and, on the platform, `path-finder`."""
    addresses, limits = {"agent": config.accounts.agent}, config.limits
    if isinstance(config, PlatformConfig):
        addresses["path-finder"] = config.path_finder
        trusted = list(addresses.values())
        limited = [party.accounts.agent for party in config.parties()]
    else:
        trusted, limited = [config.platform.agent, config.platform.path_finder], []
    transport = ExternalTransport(
        read_logins(config, list(addresses.values())),
        Gate(trusted, limited, limits.messages_per_second),
        largest=round(limits.largest_message_mb * 10**6),
        wait=config.server.wait_s,
    )
    within = limits.reply_within_s
    patience = Patience(min(REPEAT_AFTER, within / 3), reply_within=within, forgiving=True)
    return PartyHost(transport, addresses, patience, observer)
