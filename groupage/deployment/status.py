"""What `groupage status` says of a party. It reads the store, so it works with the server down."""

import time
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping

from msgspec import Struct

from groupage.deployment.carrier.books import CarrierBooks
from groupage.deployment.carrier.reporting import platform_time
from groupage.deployment.config import AnyConfig, CarrierConfig, PlatformConfig, Role
from groupage.deployment.page_address import PageAddress, last_address
from groupage.deployment.platform.books import PlatformBooks
from groupage.deployment.shipper.books import ShipperBooks
from groupage.deployment.shipper.following import standings
from groupage.deployment.store import Store
from groupage.deployment.vitals import Vitals, read_vitals, why_stopped
from groupage.ontology.units import MINUTE
from groupage.report.api import Answer, Time, moment_of
from groupage.report.wording import Wording, counted


class Member(Struct, frozen=True):
    """A carrier or a shipper, as the platform sees it."""

    role: Role
    name: str
    present: bool | None
    """Null while the platform is not running."""
    orders: int
    bookings: int
    to_release: int
    """Bookings that a carrier holds and no order needs any more."""
    has_left: bool
    left_out: str | None
    """Why the waves go on without it."""
    undelivered: str | None
    """Why messages to it come back."""


class PlatformState(Struct, frozen=True):
    now: Time
    frozen_until: Time
    last_wave: int
    orders: dict[str, int]
    """How many there are in each state."""
    parties: list[Member]


class CarrierState(Struct, frozen=True):
    now: Time
    has_left: bool
    last_wave: int
    bookings: int
    trips_to_drive: int
    prepared_wave: int | None
    """The platform has yet to say whether it took effect."""
    reports_to_pass_on: int
    out_of_service: dict[str, Time | None]
    """By vehicle: until when. Null is until it is reported repaired."""


class ShipperState(Struct, frozen=True):
    orders: dict[str, int]
    """How many there are in each state."""


class PartyStatus(Answer, frozen=True):
    """Of `platform`, `carrier` and `shipper`, the one that `role` names is filled."""

    role: Role
    name: str
    running: bool
    healthy: bool
    fault: str | None
    """Why it cannot work, or the error that stopped it."""
    page: PageAddress | None
    platform: PlatformState | None
    carrier: CarrierState | None
    shipper: ShipperState | None


def status_of(
    config: AnyConfig, store: Store, words: Wording, books: PlatformBooks | None = None
) -> PartyStatus:
    """A running platform passes its `books`, which saves reading them again."""
    vitals, platform, carrier, shipper = read_vitals(store), None, None, None
    if isinstance(config, PlatformConfig):
        platform = _platform(config, books or PlatformBooks(store), vitals, words)
    elif isinstance(config, CarrierConfig):
        carrier = _carrier(CarrierBooks(store), words)
    else:
        shipper = ShipperState(_tally(s.state for s in standings(ShipperBooks(store)).values()))
    return PartyStatus(
        config.role,
        config.name,
        running=vitals is not None,
        healthy=vitals is not None and not vitals.fault,
        fault=vitals.fault if vitals else why_stopped(store),
        page=last_address(store).get("address") if vitals else None,
        platform=platform,
        carrier=carrier,
        shipper=shipper,
    )


def status_rows(status: PartyStatus, words: Wording) -> Iterator[tuple[str, str]]:
    """For the terminal: each subject, and its state."""
    title = status.role if status.name == status.role else f"{status.role} {status.name}"
    health = "running" if status.running else "not running"
    if status.fault:
        health += ", but " if status.running else ". It stopped with this error: "
    yield title, health + (status.fault or "")
    if status.page:
        yield "page", str(status.page)
    if status.platform:
        yield from _platform_rows(status.platform, words)
    if status.carrier:
        yield from _carrier_rows(status.carrier, words)
    if status.shipper:
        yield "orders", _told(status.shipper.orders)


def _platform(
    config: PlatformConfig, books: PlatformBooks, vitals: Vitals | None, words: Wording
) -> PlatformState:
    head, orders = books.head, books.consignments.values()
    now = round(time.time()) + head.clock_offset
    frozen = max(head.horizon, now + round(config.waves.frozen_min * MINUTE))
    lapsed, sent = books.lapsed(), Counter(one.order.shipper for one in orders)
    members = [
        Member(
            role,
            name,
            present=accounts.agent in vitals.present if vitals else None,
            orders=0 if carries else sent[name],
            bookings=len(books.standing(name).held) if carries else 0,
            to_release=len(lapsed.get(name, ())) if carries else 0,
            has_left=carries and name in books.leavers,
            left_out=vitals.left_out.get(accounts.agent) if vitals else None,
            undelivered=vitals.undelivered.get(accounts.agent) if vitals else None,
        )
        for role, name, accounts in config.parties()[1:]
        for carries in [role == "carrier"]
    ]
    states = _tally(one.state for one in orders)
    return PlatformState(words.dated(now), words.dated(frozen), head.wave, states, members)


def _carrier(books: CarrierBooks, words: Wording) -> CarrierState:
    with books.store.transaction(writing=False):
        held, prepared, incidents = books.committed(), books.prepared_wave(), books.incidents()
    now = platform_time(books)
    return CarrierState(
        words.dated(now),
        books.has_left(),
        held.wave,
        len(held.bookings),
        sum(drive.hop.arrive > now for one in held.itineraries for drive in one.drives),
        prepared or None,
        len(incidents),
        {id: words.dated_if(until) for id, until in sorted(held.broken.items()) if until > now},
    )


def _platform_rows(state: PlatformState, words: Wording) -> Iterator[tuple[str, str]]:
    now, frozen = (words.when(moment_of(one)) for one in (state.now, state.frozen_until))
    yield "clock", f"{now}, frozen until {frozen}"
    yield "last wave", str(state.last_wave or "none yet")
    yield "orders", _told(state.orders)
    for one in state.parties:
        carries = one.role == "carrier"
        facts = [
            "" if one.present is None else "present" if one.present else "away",
            counted(one.bookings, "booking") if carries else counted(one.orders, "order"),
            f"{one.to_release} still to release" if one.to_release else "",
            "takes no new loads" if one.has_left else "",
            f"left out: {one.left_out}" if one.left_out else one.undelivered,
        ]
        yield f"{one.role} {one.name}", ", ".join(filter(None, facts))


def _carrier_rows(state: CarrierState, words: Wording) -> Iterator[tuple[str, str]]:
    ahead = counted(state.trips_to_drive, "trip")
    yield "new loads", "none, as it has left" if state.has_left else "welcome"
    yield "last wave", str(state.last_wave or "none yet")
    yield "holds", f"{counted(state.bookings, 'booking')}, {ahead} to drive"
    if wave := state.prepared_wave:
        yield "prepared", f"wave {wave}, until the platform says whether it took effect"
    if state.reports_to_pass_on:
        yield "to pass on", counted(state.reports_to_pass_on, "report")
    for vehicle, until in state.out_of_service.items():
        end = words.when(moment_of(until)) if until else "it is reported repaired"
        yield f"vehicle {vehicle}", f"out of service until {end}"


def _tally(states: Iterable[str]) -> dict[str, int]:
    return dict(Counter(states).most_common())


def _told(tally: Mapping[str, int]) -> str:
    return ", ".join(f"{n:,} {state}" for state, n in tally.items()) or "none"
