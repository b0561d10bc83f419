"""plan.json: the plan for other programs to read. docs/dispatcher/plans.md describes every key."""

from collections.abc import Iterable
from math import fsum
from typing import Any, Final

import msgspec

from groupage.ontology.plan import Handling, Outcome, Part, Trip
from groupage.ontology.record import Record
from groupage.ontology.scenario import ORDER_MOMENTS, Order
from groupage.ontology.tracking import Disruption, Live
from groupage.ontology.units import MINUTE, NEVER, Moment, Span
from groupage.report.payoffs import payoffs
from groupage.report.results import Results, status, tidy
from groupage.report.settlement import settlement_entry
from groupage.report.timetables import TimetableUse

FORMAT: Final = 1


def plan_json(results: Results, record: Record) -> bytes:
    """One line to a trip or an order, so that two plans can be compared with diff."""
    plan, settings = results.plan, results.settings
    kpis = _figures(results.kpis)
    if results.kpis.cmax is not None:
        kpis["cmax"] = results.iso(results.kpis.cmax)
    kpis["vehicles"] = [_figures(vehicle) for vehicle in results.kpis.vehicles]
    baselines = {"auction_alone": plan.auction_alone, "shipped_alone": plan.shipped_alone}
    head = {
        "format": FORMAT,
        "name": settings.name,
        "timezone": settings.timezone,
        "currency": settings.currency,
        "negotiation": {"cycles": record.cycles, "rounds": record.rounds},
        "baselines": {name: totals and _figures(totals) for name, totals in baselines.items()},
        "kpis": kpis,
    }
    if plan.settlement:
        head["settlement"] = settlement_entry(plan.settlement)
        figures = payoffs(plan.settlement, results.kpis.cost, record).items()
        head["payoffs"] = {name: x and tidy(x) for name, x in figures}
    if bound := record.bound:
        head["bound"] = {
            "orders": bound.orders,
            "price": round(bound.price, 2),
            "least": round(bound.least, 2),
        }
    if record.strategies:
        head["strategies"] = record.strategies
    if results.timetables:
        head["timetables"] = [_timetable(use) for use in results.timetables]
    members = [
        msgspec.json.format(msgspec.json.encode(head))[len("{\n") : -len("\n}")],
        _array(b"trips", (trip_entry(trip, results) for trip in plan.trips)),
        _array(b"orders", (_order(outcome, results) for outcome in plan.orders)),
    ]
    if plan.live:
        members.append(_live(plan.live, results))
    return b"{\n%s\n}\n" % b",\n".join(members)


def _live(live: Live, results: Results) -> bytes:
    """With the orders as the platform has them, since no scenario's file lists the later ones."""
    ids = {(t.carrier, t.vehicle, t.origin, t.depart, t.arrive): t.id for t in results.plan.trips}

    def when(moment: Moment) -> str | None:
        return None if moment == NEVER else results.iso(moment)

    def disruption(one: Disruption) -> dict[str, Any]:
        keys = ((one.carrier, one.vehicle, h.origin, h.depart, h.arrive) for h in one.trips)
        return {
            **{"kind": one.kind, "carrier": one.carrier, "vehicle": one.vehicle},
            **{"at": when(one.at), "until": when(one.until), "late_min": tidy(one.late / MINUTE)},
            "trips": [ids[key] for key in keys if key in ids],
        }

    def order(one: Order) -> dict[str, Any]:
        stated = msgspec.to_builtins(one)
        return {name: when(x) if name in ORDER_MOMENTS else x for name, x in stated.items()}

    head = {"as_of": when(live.as_of), "since": when(live.since)}
    lists = {"rebooked": live.rebooked, "abandoned": live.abandoned}
    members = [
        b"  " + msgspec.json.format(msgspec.json.encode(head | lists), indent=0)[1:-1],
        _array(b"disruptions", map(disruption, live.disruptions)),
        _array(b"orders", map(order, results.orders.values())),
    ]
    return b'  "live": {\n  %s\n  }' % b",\n".join(members).replace(b"\n", b"\n  ")


def _array(key: bytes, entries: Iterable[dict[str, Any]]) -> bytes:
    lines = (b"\n    " + msgspec.json.format(msgspec.json.encode(e), indent=0) for e in entries)
    return b'  "%s": [%s\n  ]' % (key, b",".join(lines))


def _figures(figures: msgspec.Struct) -> dict[str, Any]:
    return {
        name: tidy(value) if isinstance(value, float) else value
        for name, value in msgspec.structs.asdict(figures).items()
    }


def _timetable(use: TimetableUse) -> dict[str, Any]:
    runs = use.all_runs and {name: tidy(x) for name, x in use.all_runs._asdict().items()}
    return use._asdict() | {"all_runs": runs}


def trip_entry(trip: Trip, results: Results) -> dict[str, Any]:
    entry: dict[str, Any] = {
        "id": trip.id,
        "carrier": trip.carrier,
        "vehicle": trip.vehicle,
        "from": trip.origin,
        "to": trip.destination,
        "count": trip.count,
        "depart": results.iso(trip.depart),
        "arrive": results.iso(trip.arrive),
        "quantity": tidy(fsum(results.aboard[trip.id].values())),
        "km": tidy(trip.km),
        "cost": tidy(trip.cost),
        "co2_kg": trip.co2_kg and tidy(trip.co2_kg),
    }
    if trip.fixed_cost:
        entry["fixed_cost"] = tidy(trip.fixed_cost)
    if trip.pauses:
        entry["pauses"] = [_span(pause, results) for pause in trip.pauses]
    return entry


def _span(span: Span | Handling, results: Results) -> dict[str, str]:
    return {
        "start": results.iso(span.start),
        "end": results.iso(span.end),
    }


def _part(part: Part, results: Results) -> dict[str, Any]:
    # More decimals than elsewhere, so that many small parts still add up to the order.
    entry: dict[str, Any] = {"quantity": tidy(part.quantity, 12), "trips": part.trips}
    if part.handling:
        entry["handling"] = [{"kind": h.kind} | _span(h, results) for h in part.handling]
    return entry


def _order(outcome: Outcome, results: Results) -> dict[str, Any]:
    entry: dict[str, Any] = {"id": outcome.id, "status": status(outcome)}
    if outcome.delivered is None:
        return entry | {"parts": [], "reason": outcome.reason}
    late = results.minutes_late(outcome) or 0
    share = results.shares[outcome.id]
    return entry | {
        "delivered": results.iso(outcome.delivered),
        "tardiness_min": tidy(max(0, late)),
        "earliness_min": tidy(max(0, -late)),
        "cost": tidy(share.cost),
        "co2_kg": share.co2_kg and tidy(share.co2_kg),
        "parts": [_part(part, results) for part in outcome.parts],
    }
