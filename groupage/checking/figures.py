"""Are the plan's figures those that follow from its trips and the carriers' tariffs?"""

from collections.abc import Iterator, Mapping
from math import isclose
from typing import Final

from groupage.checking.audit import Audit, Drive, Duty
from groupage.checking.journeys import delivery
from groupage.checking.violation import Violation
from groupage.ontology.units import HOUR, MINUTE, Moment

# Another program's plan may give amounts to one decimal and the ratio to two.
_AMOUNT_ROUNDING: Final = 0.051
_RATIO_ROUNDING: Final = 0.0051
# It may also price a trip by the leg's minutes, before they are rounded to the second.
_RELATIVE_ROUNDING: Final = 1e-5


def check_trip_figures(audit: Audit) -> Iterator[Violation]:
    """What a carrier said of its trips. Every key figure and share is worked out from this."""
    for drive in audit.drives.values():
        trip, vehicle = drive.trip, drive.vehicle
        grams = vehicle.co2_g_per_km
        actual = {
            "km": drive.leg.km,
            "capacity": vehicle.capacity,
            "cost": _running_cost(drive) + trip.fixed_cost,
            "co2_kg": None if grams is None else grams * drive.leg.km * trip.count / 1000,
            "hired": vehicle.mode == "hire",
        }
        if audit.live:
            del actual["cost"]
        for name, value in actual.items():
            stated = getattr(trip, name)
            if stated != value and (
                stated is None or value is None or not isclose(stated, value, abs_tol=1e-3)
            ):
                yield Violation("figure", f"{drive} has {name} {stated}, not {value}")
    for duty in () if audit.live else audit.duties.values():
        charged = sum(drive.trip.fixed_cost for drive in duty.drives)
        if not isclose(charged, due := _fixed_cost(audit, duty), abs_tol=1e-3):
            yield Violation("figure", f"{duty.name} has fixed and daily costs {charged}, not {due}")


def check_kpis(
    audit: Audit, stated: Mapping[str, object], cmax: Moment | None, price: float
) -> Iterator[Violation]:
    """A live plan's trips cost the `price` that was agreed, which no tariff tells."""
    deliveries = [
        (moment, order.due)
        for order, _ in audit.outcomes
        if (moment := delivery(audit, order)) is not None
    ]
    lateness = [(moment - due) / MINUTE for moment, due in deliveries]
    counts, amounts = _counts(audit, lateness), _amounts(audit, lateness)
    if audit.live:
        amounts["cost"] = price + hand_over_cost(audit)
    on_time = len(lateness) - counts["late_orders"]
    expected = [
        *((name, count, 0.0) for name, count in counts.items()),
        *((name, x, _AMOUNT_ROUNDING + _RELATIVE_ROUNDING * abs(x)) for name, x in amounts.items()),
        ("on_time_ratio", on_time / max(1, len(audit.outcomes)), _RATIO_ROUNDING),
    ]
    for name, value, slack in expected:
        figure = stated.get(name, "missing")
        if not (isinstance(figure, int | float) and value - slack <= figure <= value + slack):
            yield Violation("figure", f"kpis.{name} is {figure}, not {round(value, 4):.12g}")
    last = max((moment for moment, _ in deliveries), default=None)
    if last is not None and cmax != last:
        figure = stated.get("cmax", "missing")
        yield Violation("figure", f"kpis.cmax is {figure}, not {audit.when(last)}")


def _counts(audit: Audit, lateness: list[float]) -> dict[str, int]:
    drives = audit.drives.values()
    orders_aboard = [len({order.id for order, _ in drive.loads}) for drive in drives]
    return {
        "late_orders": sum(minutes > 0 for minutes in lateness),
        "unserved_orders": len(audit.outcomes) - len(lateness),
        "tasks": sum(orders_aboard),
        "consolidated_tasks": sum(orders_aboard) - orders_aboard.count(1),
        "trips": sum(drive.trip.count for drive in drives),
        "loaded_trips": sum(drive.trip.count for drive in drives if drive.loads),
    }


def _amounts(audit: Audit, lateness: list[float]) -> dict[str, float]:
    drives = audit.drives.values()
    tardiness = [minutes for minutes in lateness if minutes > 0] or [0]
    earliness = [-minutes for minutes in lateness if minutes < 0] or [0]
    return {
        "cost": sum(carrier_costs(audit).values()) + hand_over_cost(audit),
        "total_km": sum(drive.leg.km * drive.trip.count for drive in drives),
        "loaded_km": sum(drive.leg.km * drive.trip.count for drive in drives if drive.loads),
        "tmax_min": max(tardiness),
        "emax_min": max(earliness),
        "avg_tardiness_min": sum(tardiness) / len(tardiness),
        "avg_earliness_min": sum(earliness) / len(earliness),
    }


def _running_cost(drive: Drive) -> float:
    trip, tariff = drive.trip, drive.vehicle.tariff
    hours = drive.driving / HOUR
    running = tariff.per_trip + tariff.per_km * drive.leg.km + tariff.per_hour * hours
    return trip.count * running + tariff.per_unit * drive.quantity


def _fixed_cost(audit: Audit, duty: Duty) -> float:
    if not (duty.vehicle.crewed and duty.drives):
        return 0
    days = {audit.clock.day(start) for drive in duty.drives for start, _ in drive.spells}
    return duty.vehicle.tariff.fixed + duty.vehicle.tariff.per_day * len(days)


def carrier_costs(audit: Audit) -> dict[str, float]:
    costs: dict[str, float] = {}
    for (carrier, _), duty in audit.duties.items():
        running = sum(map(_running_cost, duty.drives))
        costs[carrier] = costs.get(carrier, 0) + running + _fixed_cost(audit, duty)
    return costs


def hand_over_cost(audit: Audit) -> float:
    return sum(
        job.place.transfer_cost * job.quantity
        for duty in audit.duties.values()
        for job in duty.jobs
        if job.kind == "unload" and not job.last
    )
