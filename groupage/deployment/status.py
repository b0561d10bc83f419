"""What `groupage status` says of a party. It reads the store, so it works with the server down."""

import time
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from groupage.deployment.carrier.books import CarrierBooks
from groupage.deployment.carrier.reporting import platform_time
from groupage.deployment.config import AnyConfig, CarrierConfig, PlatformConfig
from groupage.deployment.holdings import network_of, open_store
from groupage.deployment.platform.books import PlatformBooks
from groupage.deployment.shipper.books import ShipperBooks
from groupage.deployment.shipper.following import standings
from groupage.deployment.vitals import Vitals, read_vitals, why_stopped
from groupage.ontology.units import MINUTE, NEVER
from groupage.report.wording import Wording, counted


class Status(NamedTuple):
    healthy: bool
    rows: list[tuple[str, str]]


def status_of(config: AnyConfig) -> Status:
    words = Wording(*network_of(config))
    with open_store(config) as store:
        vitals, error = read_vitals(store), why_stopped(store)
        if isinstance(config, PlatformConfig):
            rows = list(_platform(config, PlatformBooks(store), vitals, words))
        elif isinstance(config, CarrierConfig):
            rows = list(_carrier(CarrierBooks(store), words))
        else:
            rows = [("orders", _tally(s.state for s in standings(ShipperBooks(store)).values()))]
    health = f"not running. It stopped with this error: {error}" if error else "not running"
    if vitals:
        health = f"running, but {vitals.fault}" if vitals.fault else "running"
    title = config.role if config.name == config.role else f"{config.role} {config.name}"
    return Status(bool(vitals and not vitals.fault), [(title, health), *rows])


def _platform(
    config: PlatformConfig, books: PlatformBooks, vitals: Vitals | None, words: Wording
) -> Iterator[tuple[str, str]]:
    head, orders = books.head, books.consignments.values()
    now = round(time.time()) + head.clock_offset
    frozen = max(head.horizon, now + round(config.waves.frozen_min * MINUTE))
    yield "clock", f"{words.when(now)}, frozen until {words.when(frozen)}"
    yield "last wave", str(head.wave or "none yet")
    yield "orders", _tally(one.state for one in orders)
    lapsed, sent = books.lapsed(), Counter(one.order.shipper for one in orders)
    for role, name, accounts in config.parties()[1:]:
        facts = (
            [] if vitals is None else ["present" if accounts.agent in vitals.present else "away"]
        )
        if role == "shipper":
            facts.append(counted(sent[name], "order"))
        else:
            facts.append(counted(len(books.standing(name).held), "booking"))
            if name in lapsed:
                facts.append(f"{len(lapsed[name])} still to release")
            if name in books.leavers:
                facts.append("takes no new loads")
        if vitals and accounts.agent in vitals.left_out:
            facts.append(f"left out: {vitals.left_out[accounts.agent]}")
        elif vitals and accounts.agent in vitals.undelivered:
            facts.append(vitals.undelivered[accounts.agent])
        yield f"{role} {name}", ", ".join(facts)


def _carrier(books: CarrierBooks, words: Wording) -> Iterator[tuple[str, str]]:
    with books.store.transaction(writing=False):
        held, prepared, incidents = books.committed(), books.prepared_wave(), books.incidents()
    now = platform_time(books)
    ahead = sum(drive.hop.arrive > now for one in held.itineraries for drive in one.drives)
    yield "new loads", "none, as it has left" if books.has_left() else "welcome"
    yield "last wave", str(held.wave or "none yet")
    yield "holds", f"{counted(len(held.bookings), 'booking')}, {counted(ahead, 'trip')} to drive"
    if prepared:
        yield "prepared", f"wave {prepared}, until the platform says whether it took effect"
    if incidents:
        yield "to pass on", counted(len(incidents), "report")
    for vehicle, until in sorted(held.broken.items()):
        if until > now:
            end = "it is reported repaired" if until == NEVER else words.when(until)
            yield f"vehicle {vehicle}", f"out of service until {end}"


def _tally(states: Iterable[str]) -> str:
    return ", ".join(f"{n:,} {state}" for state, n in Counter(states).most_common()) or "none"
