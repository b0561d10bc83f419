"""Finds a domain's XMPP servers by its SRV records (RFC 6120, section 3.2, and RFC 2782)."""

import random
from collections.abc import Iterable
from ipaddress import ip_address

from aiodns import DNSResolver
from aiodns.error import DNSError
from pycares import SRVRecordData


async def servers_of(domain: str, port: int) -> list[tuple[str, int]]:
    """Hosts and ports, in the order in which to try them. Without records, the domain at `port`.

    The list is empty if the domain says that it has no such service.
    """
    records = [] if _needs_no_lookup(domain) else await _look_up(domain)
    if not records:
        return [(domain.strip("[]"), port)]
    return [(host, one.port) for one in _in_order(records) if (host := one.target.rstrip("."))]


def _needs_no_lookup(domain: str) -> bool:
    try:
        ip_address(domain.strip("[]"))
    except ValueError:
        return domain == "localhost"
    return True


async def _look_up(domain: str) -> list[SRVRecordData]:
    try:
        async with DNSResolver(timeout=2, tries=2) as resolver:
            found = await resolver.query_dns(f"_xmpp-client._tcp.{domain}", "SRV")
    except DNSError:
        return []
    return [one.data for one in found.answer if isinstance(one.data, SRVRecordData)]


def _in_order(records: Iterable[SRVRecordData]) -> list[SRVRecordData]:
    """By priority. Among equals, the chance of coming first goes with the weight."""
    return sorted(records, key=lambda one: (one.priority, random.expovariate(one.weight or 0.001)))
