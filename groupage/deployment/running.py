"""A party's process, from reading its files to a clean stop."""

import asyncio
import logging
import signal
from collections.abc import Awaitable, Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, Final

from msgspec.structs import replace

from groupage.deployment.carrier.agent import CarrierAgent
from groupage.deployment.carrier.books import CarrierBooks
from groupage.deployment.config import CarrierConfig, PlatformConfig, ShipperConfig
from groupage.deployment.holdings import (
    open_store,
    own_orders,
    own_strategies,
)
from groupage.deployment.hosting import PartyHost, party_host
from groupage.deployment.pages.carrier import CarrierOffice
from groupage.deployment.pages.office import Office
from groupage.deployment.pages.platform import PlatformOffice
from groupage.deployment.pages.serving import member_site, serving
from groupage.deployment.pages.shipper import ShipperOffice
from groupage.deployment.party import MemberAgent
from groupage.deployment.platform.agent import PlatformAgent
from groupage.deployment.platform.books import PlatformBooks
from groupage.deployment.platform.clock import running_clock, standing_clock
from groupage.deployment.platform.path_finder import GuardedPathFinder
from groupage.deployment.platform.publishing import publish
from groupage.deployment.platform.reconciling import Reconciler, needs_reconciling
from groupage.deployment.platform.roster import Roster
from groupage.deployment.platform.venue import Venue
from groupage.deployment.rereading import (
    MemberFiles,
    PlatformFiles,
    get_ready_for,
    get_ready_to_clear,
    read_market,
    require_places_in_use,
    warn,
)
from groupage.deployment.shipper.agent import ShipperAgent
from groupage.deployment.shipper.books import ShipperBooks
from groupage.deployment.store import Store
from groupage.deployment.vitals import Vitals, note_vitals, starting
from groupage.ontology.errors import RunError
from groupage.report.output import Outputs
from groupage.runtime.host import Host

log: Final = logging.getLogger(__name__)

WATCH_EVERY: Final = 0.25
STOP_SIGNALS: Final = (signal.SIGINT, signal.SIGTERM)


async def run_carrier(config: CarrierConfig) -> None:
    files, own = MemberFiles(config), own_strategies(config)
    pricing, rule = own.pricings.get(config.name), own.rules.get(config.name)
    with open_store(config) as store, starting(store):
        get_ready_for(files.carrier)
        async with party_host(config) as host:
            books, account = CarrierBooks(store), host.account("agent")
            carrier, locations = files.carrier, files.network[1]
            agent = CarrierAgent(
                account, config, books, carrier, locations, pricing=pricing, rule=rule
            )
            office = CarrierOffice(config, store, lambda: files.network, lambda: files.carrier)
            await _run_member(host, agent, office, files)


async def run_shipper(config: ShipperConfig) -> None:
    files, orders = MemberFiles(config), own_orders(config, warn)
    choices = own_strategies(config).choices
    with open_store(config) as store, starting(store):
        books = ShipperBooks(store)
        with store.transaction():
            known = books.known()
            books.submit(order for order in orders if order.id not in known)
        for order in orders:
            if (told := books.reports.get(order.id)) and told.order != order:
                warn(f"order {order.id} was submitted otherwise; cancel it and submit it again")
        async with party_host(config) as host:
            agent = ShipperAgent(host.account("agent"), config, books, choices)
            office = ShipperOffice(config, store, lambda: files.network)
            await _run_member(host, agent, office, files)


async def run_platform(config: PlatformConfig, path: Path) -> None:
    """`path` is where the config was read, and is read again when it changes."""
    files = PlatformFiles(config, path)
    with open_store(config) as store, starting(store):
        venue = _venue(config, store, once=False)
        if not await _reconcile(venue):
            return
        async with party_host(config) as host:
            agents = _platform_agents(host, venue)
            platform, roster = agents[0], venue.roster

            def vitals() -> Vitals:
                return Vitals(
                    host.outage or platform.fault or files.fault,
                    tuple(sorted(roster.present())),
                    platform.left_out,
                    undelivered=dict(host.undelivered),
                )

            async def serve() -> None:
                await host.start(agents)
                log.info("started", extra={"agent": platform.address})
                await host.supervise(platform.work())

            async with serving(PlatformOffice(venue, store, vitals).site(), config, store):
                following = files.follow(platform, venue, host.admit)
                await _until_stopped(serve(), _watch(store, vitals), following)


async def plan_once(config: PlatformConfig) -> Outputs:
    with open_store(config) as store, starting(store):
        venue = _venue(config, store, once=True)
        if not await _reconcile(venue):
            raise RunError("The platform was stopped before it had caught up with its parties.")
        note_vitals(store, Vitals())
        async with party_host(config) as host:
            platform, _ = agents = _platform_agents(host, venue)
            await host.start(agents)
            await host.supervise(platform.plan_once())
        outputs = publish(venue.books, venue.settings, [*venue.locations.values()])
    if not outputs.orders:
        raise RunError("No shipper has an order to plan. Put them in each shipper's orders.csv.")
    alone = platform.baselines
    plan = replace(outputs.plan, auction_alone=alone.auction, shipped_alone=alone.shipped)
    return outputs._replace(plan=plan)


async def _reconcile(venue: Venue) -> bool:
    """Bring a restored store up to date. False if the platform is stopped before that is done."""
    if needs_reconciling(venue.books):
        async with party_host(venue.config) as host:
            agent = Reconciler(host.account("agent"), venue)

            async def serve() -> None:
                await host.start([agent])
                await host.supervise(agent.work())

            watching = _watch(venue.books.store, lambda: Vitals(host.outage or agent.fault))
            await _until_stopped(serve(), watching)
    return not needs_reconciling(venue.books)


def _venue(config: PlatformConfig, store: Store, *, once: bool) -> Venue:
    settings, locations, cards = read_market(config)
    books = PlatformBooks(store)
    clock = standing_clock(settings.start, books) if once else running_clock(config.waves, books)
    roster = Roster(config, asyncio.get_running_loop().time)
    places = {location.id: location for location in locations}
    require_places_in_use(config, books, locations)
    get_ready_to_clear()
    return Venue(config, settings, places, books, roster, clock, cards)


def _platform_agents(host: Host, venue: Venue) -> tuple[PlatformAgent, GuardedPathFinder]:
    path_finder = GuardedPathFinder(host.account("path-finder"), venue)
    return PlatformAgent(host.account("agent"), venue), path_finder


async def _run_member(
    host: PartyHost, agent: MemberAgent, office: Office[Any], files: MemberFiles
) -> None:
    store = office.store

    async def serve() -> None:
        await host.start([agent])
        log.info("started", extra={"agent": agent.address})
        await host.supervise(agent.work())

    async with serving(member_site(office), office.config, store):
        watching = _watch(store, lambda: Vitals(host.cut_off() or agent.trouble or files.fault))
        await _until_stopped(serve(), watching, files.follow(agent))
    await agent.sign_off()


async def _watch(store: Store, vitals: Callable[[], Vitals]) -> None:
    noted = None
    while True:
        if (state := vitals()) != noted:
            note_vitals(store, state)
            noted = state
        await asyncio.sleep(WATCH_EVERY)


async def _until_stopped(*work: Awaitable[None]) -> None:
    """Returns on Ctrl-C or SIGTERM. A wave may be cut off anywhere, as it may by a crash."""
    stop = asyncio.Event()
    for number in STOP_SIGNALS:
        with suppress(NotImplementedError):
            asyncio.get_running_loop().add_signal_handler(number, stop.set)
    tasks = [asyncio.ensure_future(one) for one in (*work, stop.wait())]
    try:
        done, _ = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
    finally:
        for task in tasks:
            task.cancel()
        await asyncio.gather(*tasks, return_exceptions=True)
        for number in STOP_SIGNALS if not stop.is_set() else ():
            with suppress(NotImplementedError):
                asyncio.get_running_loop().remove_signal_handler(number)
    for task in done:
        task.result()
    if stop.is_set():
        log.info("stopping")
