"""Check that a vehicle can move as its row says, under whichever rule it is run."""

from math import isfinite
from typing import Final
from zoneinfo import ZoneInfo

from msgspec.structs import replace

from groupage.ontology.scenario import Leg, Settings, Vehicle
from groupage.ontology.units import Seconds
from groupage.scenario.legs import EstimatedLegs, Legs, ListedLegs
from groupage.scenario.problems import quoted
from groupage.scenario.tables.moments import moment_text
from groupage.scenario.tables.row import Row
from groupage.schedule.calendar import calendar_of
from groupage.travel.paths import ShortestPaths

_FOR_OWN_VEHICLES: Final = (
    "home",
    "end",
    "fixed_cost",
    "cost_per_day",
    "shift",
    "overnight",
    "max_km_per_day",
)


def check_movement(vehicle: Vehicle, row: Row, legs: Legs, settings: Settings) -> None:
    for way in dict.fromkeys(vehicle.route_legs):
        legs.require(way, row, "route")
    if "route" in row.cells and not vehicle.route:
        return
    if not row.sound("rule", "movement", "home"):
        return
    _warn_of_idle_rule(vehicle, row)
    # `--rule` may put a timetabled vehicle on demand, so that is how it is checked.
    mode = replace(vehicle, rule="demand-wsd").mode
    _warn_of_idle_cells(vehicle, row, mode)
    if mode in ("hire", "timetable"):
        return
    if vehicle.timetable and vehicle.max_km_per_day:
        row.warn("max_km_per_day", "this holds under a demand rule, and not on the timetable")
    if mode == "circuit":
        _check_circuit(vehicle, row)
    elif not vehicle.route and not vehicle.home:
        row.reject(
            "home",
            "the vehicle has nowhere to start; give it a home, a route or a timetable, "
            "or set its movement to hire",
        )
    if vehicle.route and vehicle.home and vehicle.home not in vehicle.route:
        row.reject("home", f"{quoted(vehicle.home)} is not on the route; choose one of its stops")
    if isinstance(legs, EstimatedLegs):
        for column, place in (("home", vehicle.home), ("end", vehicle.end)):
            if place:
                legs.require_place(place, row, column)
    _check_shift(vehicle, row, settings)
    if legs.complete and row.sound("route", "home", "end", "coefficient", "shift"):
        _check_reach(vehicle, row, legs, settings, circuit=mode == "circuit")


def _warn_of_idle_cells(vehicle: Vehicle, row: Row, mode: str) -> None:
    kind, columns = {
        "hire": ("a hired vehicle", _FOR_OWN_VEHICLES),
        "timetable": (
            "a vehicle that only runs a timetable",
            (*_FOR_OWN_VEHICLES, "driver_rules", "pooled"),
        ),
    }.get(mode, ("a vehicle that is not hired", ("pooled",)))
    # A cell that spells out the default asks for nothing.
    asked = {
        "fixed_cost": vehicle.tariff.fixed,
        "cost_per_day": vehicle.tariff.per_day,
        "overnight": vehicle.overnight == "home",
        "driver_rules": vehicle.driver_rules,
        "pooled": not vehicle.pooled,
    }
    for column in columns:
        if asked.get(column, column in row.cells):
            row.warn(column, f"this does not apply to {kind}; leave the cell empty")


def _check_shift(vehicle: Vehicle, row: Row, settings: Settings) -> None:
    shifts = calendar_of(vehicle.shift, settings)
    first = max(settings.start, vehicle.available_from)
    if shifts is None:
        if vehicle.overnight == "home" and row.sound("shift"):
            row.warn("overnight", "with no shift, this only makes it finish at home; add a shift")
    elif first and first < vehicle.available_until <= shifts.next_open(first):
        row.reject(
            "shift",
            "the vehicle can never work, since no shift falls between "
            f"{moment_text(first, ZoneInfo(settings.timezone))} and its available_until; "
            "correct one of them, or delete the row",
        )


def _warn_of_idle_rule(vehicle: Vehicle, row: Row) -> None:
    fixed = vehicle.rule in ("fixed-wsd", "fixed-margin")
    if fixed and not vehicle.timetable:
        row.warn("rule", "with no timetable the vehicle leaves on demand; add its runs")
    elif vehicle.rule and not fixed and vehicle.mode == "timetable":
        row.warn(
            "rule", "the vehicle keeps to its timetable; to free it, give it a route or a home"
        )


def _check_circuit(vehicle: Vehicle, row: Row) -> None:
    if not vehicle.route:
        row.reject("route", "a circuit needs a route; write its stops like A>B>C>A")
    elif vehicle.route[0] != vehicle.route[-1]:
        row.reject(
            "route",
            f"the circuit does not close; end it at {quoted(vehicle.route[0])}, "
            "or set its movement to free or hire",
        )


def _check_reach(
    vehicle: Vehicle, row: Row, legs: Legs, settings: Settings, *, circuit: bool
) -> None:
    home = vehicle.home or vehicle.route[0]
    if vehicle.end in (None, home):
        if not (home in vehicle.route[:-1] if vehicle.route else legs.leaves(home)):
            row.warn("home", f"none of its legs leaves {quoted(home)}, so it stays there; add one")
        return
    end, first = str(vehicle.end), max(settings.start, vehicle.available_from)
    if circuit:
        driving = _round_the_circuit(vehicle, legs, home, end)
    else:
        driving = _fastest(vehicle, legs, home, end, vehicle.available_until - first)
    if driving is None:
        row.reject(
            "end",
            f"its legs do not lead from {quoted(home)} to {quoted(end)}; "
            "add the missing legs, or choose another end",
        )
    elif first + driving > vehicle.available_until:
        arrival = moment_text(first + driving, ZoneInfo(settings.timezone))
        row.reject(
            "available_until",
            f"the vehicle cannot reach its end {quoted(end)} before {arrival}; "
            "make this later, or leave its end empty",
        )


def _route_legs(vehicle: Vehicle, legs: Legs) -> list[Leg]:
    return [leg for way in vehicle.route_legs if (leg := legs.leg(*way))]


def _round_the_circuit(vehicle: Vehicle, legs: Legs, home: str, end: str) -> Seconds | None:
    route, first = _route_legs(vehicle, legs), vehicle.route.index(home)
    driving = 0
    for leg in route[first:] + route[:first]:
        driving += vehicle.driving(leg)
        if leg.destination == end:
            return driving
    return None


def _fastest(vehicle: Vehicle, legs: Legs, home: str, end: str, enough: Seconds) -> Seconds | None:
    """The least driving time, or any that is within `enough`."""
    if vehicle.route:
        usable = _route_legs(vehicle, legs)
    else:
        direct = legs.leg(home, end)
        if not isinstance(legs, ListedLegs) or (direct and vehicle.driving(direct) <= enough):
            return vehicle.driving(direct) if direct else None
        usable = list(legs)
    nodes = {home: 0, end: 1}
    links = {
        (nodes.setdefault(leg.origin, len(nodes)), nodes.setdefault(leg.destination, len(nodes))): (
            vehicle.driving(leg)
        )
        for leg in usable
    }
    seconds = ShortestPaths.from_links(len(nodes), links).distances_to(1)[0]
    return round(seconds) if isfinite(seconds) else None
