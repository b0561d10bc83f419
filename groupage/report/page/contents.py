"""What the page's scripts are given. It is private to the page, and free to change with it."""

import gzip
from collections.abc import Sequence
from typing import Final

import msgspec

from groupage.market.manifests import continuations
from groupage.ontology.plan import Plan
from groupage.ontology.record import Record
from groupage.ontology.scenario import Location, Order, Settings
from groupage.report.explain.auction import why_it_won
from groupage.report.explain.narrator import Narrator
from groupage.report.explain.renegotiation import gist
from groupage.report.page.outlines import outlines_around
from groupage.report.results import Results

BATCH: Final = 100
"""Negotiations are most of the bytes, so the page unpacks only the selected order's batch."""


def pack_contents(
    settings: Settings,
    locations: Sequence[Location],
    orders: Sequence[Order],
    plan: Plan,
    record: Record,
    results: Results | None = None,
) -> bytes:
    """JSON in which all of the users' text is gzipped and in base64, and so cannot be markup."""
    narrator = Narrator(settings, locations, plan, record)
    results = results or decided_results(settings, locations, orders, plan)
    overview = {
        "settings": settings,
        "locations": locations,
        "orders": orders,
        "plan": plan,
        "continuations": continuations(plan),
        "kpis": results.kpis,
        "shares": results.shares,
        "diagnoses": [narrator.diagnosis(order) for order in orders],
        "cycles": record.cycles,
        "rounds": record.rounds,
        "outlines": outlines_around(locations),
    }
    batches = [
        _pack([_negotiation(order, narrator) for order in orders[first : first + BATCH]])
        for first in range(0, len(orders), BATCH)
    ]
    return msgspec.json.encode({"overview": _pack(overview), "batch": BATCH, "batches": batches})


def decided_results(
    settings: Settings, locations: Sequence[Location], orders: Sequence[Order], plan: Plan
) -> Results:
    """An order that waits for the next wave is not unserved, so the figures leave it out."""
    decided = {outcome.id for outcome in plan.orders}
    return Results(settings, locations, (order for order in orders if order.id in decided), plan)


def _negotiation(order: Order, narrator: Narrator) -> dict[str, object]:
    story, words = narrator.story(order), narrator.words
    return {
        "story": story,
        "verdicts": [why_it_won(order, step, words) for step in story.steps],
        "released": narrator.released(order),
        "gists": [gist(change, words) for change in story.changes],
    }


def _pack(value: object) -> bytes:
    return gzip.compress(msgspec.json.encode(value), compresslevel=3, mtime=0)
