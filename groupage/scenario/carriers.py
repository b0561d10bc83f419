"""Put a carrier together from its legs, vehicles and timetable."""

from zoneinfo import ZoneInfo

from groupage.ontology.scenario import Carrier, Settings, Vehicle
from groupage.ontology.units import Moment
from groupage.scenario import limits
from groupage.scenario.legs import EstimatedLegs, Legs
from groupage.scenario.movements import check_movement
from groupage.scenario.orders import beyond_horizon
from groupage.scenario.problems import Problems
from groupage.scenario.sources import CarrierRows
from groupage.scenario.tables.row import Row, with_ids
from groupage.scenario.tables.spelling import Ids
from groupage.scenario.timetables import (
    RunRows,
    check_overlaps,
    days_of_clock_change,
    run_in,
    warn_of_clock_changes,
)
from groupage.scenario.vehicles import vehicle_in


def carrier_in(
    rows: CarrierRows,
    places: Ids,
    public: Legs,
    settings: Settings,
    last_due: Moment,
    problems: Problems,
) -> Carrier:
    """`public` is what it drives if it has no legs. `last_due` is 0 if it is not known."""
    start, zone = settings.start, ZoneInfo(settings.timezone)
    legs = _legs_to_drive(rows, public, problems)
    fleet = list(with_ids(rows.vehicles or []))
    ids_known = rows.vehicles is not None and all(row.table.has("id") for row, _ in fleet)
    ids = Ids("vehicle", "the carrier's vehicles", (id for _, id in fleet) if ids_known else None)
    runs: dict[str | None, RunRows] = {}
    for row in rows.timetable or ():
        owner = row.read("vehicle", ids.resolve)
        runs.setdefault(owner, []).append((run_in(row, places, legs), row))
    # A run that has no owner may be the one that some vehicle lacks.
    owners_known = rows.timetable is not None and None not in runs and (ids_known or not runs)
    changes = days_of_clock_change(start, last_due, zone) if runs and start and last_due else []
    vehicles = []
    for row, id in fleet:
        own = runs.get(id, [])
        vehicle = vehicle_in(row, id, places, tuple(run for run, _ in own))
        if own or vehicle.route or vehicle.home or vehicle.movement or (owners_known and id):
            check_movement(vehicle, row, legs, settings)
        sound = [(run, line) for run, line in own if line.sound()]
        check_overlaps(vehicle, sound, legs, zone)
        warn_of_clock_changes(sound, changes, zone)
        _check_horizon(vehicle, row, sound, start, zone)
        if row.sound():
            vehicles.append(vehicle)
    if rows.vehicles == []:
        problems.warning(rows.place, "the carrier has no vehicles, so it carries nothing; add some")
    return Carrier(rows.id, tuple(rows.legs), tuple(vehicles))


def _legs_to_drive(rows: CarrierRows, public: Legs, problems: Problems) -> Legs:
    own = rows.legs
    if own or not rows.vehicles:
        return own
    nowhere = isinstance(public, EstimatedLegs) and public.nowhere
    if rows.has_legs_table:
        if nowhere:
            return own
        problems.warning(
            rows.place, "its table of legs is empty, so it counts as having none; add its legs"
        )
    elif nowhere:
        problems.error(
            rows.place,
            "the carrier has no table of legs, and the places have no coordinates; "
            "add a legs.csv, for it or for the whole scenario, or give each place lat and lon",
        )
        own.unreadable()
        return own
    return public


def _check_horizon(
    vehicle: Vehicle, row: Row, runs: RunRows, start: Moment, zone: ZoneInfo
) -> None:
    moments = [(row, "available_from", vehicle.available_from)]
    for run, line in runs:
        if run.days is None:
            moments += [(line, "departure", run.departure), (line, "arrival", run.arrival or 0)]
    for line, column, moment in moments:
        if start and moment > start + limits.HORIZON and line.sound():
            line.reject(column, beyond_horizon("start", start, zone))
