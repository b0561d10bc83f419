"""A carrier's run sheets and its drivers' sheets, from its own store alone."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from math import fsum
from pathlib import Path
from typing import Final

from msgspec.structs import replace

from groupage.deployment.carrier.commitments import Commitments, order_label
from groupage.ontology.plan import Handling, Itinerary, Outcome, Part, Plan, Trip
from groupage.ontology.positions import Booking, Hop
from groupage.ontology.scenario import Location, Order, Settings
from groupage.ontology.units import NEVER
from groupage.report import csv_file, driver_sheets, out_folder
from groupage.report.assets import is_our_page
from groupage.report.results import Results
from groupage.report.run_sheets import ALL_COLUMNS, COLUMNS, run_sheets
from groupage.report.tables import Table
from groupage.report.xlsx import Sheet, has_category, write_xlsx

WORKBOOK: Final = "run-sheets.xlsx"
TABLE: Final = "run-sheets.csv"
DRIVERS: Final = "run-sheets.html"
_CATEGORY: Final = "Groupage run sheets"


def write_run_sheets(
    out: Path, held: Commitments, settings: Settings, locations: Sequence[Location]
) -> None:
    out_folder.check_folder(out, (WORKBOOK, TABLE, DRIVERS), _is_ours, "export")
    sheets, duties = [], []
    for itinerary in held.itineraries:
        bookings = [one for one in held.bookings if one.vehicle == itinerary.vehicle]
        results = Results(settings, locations, *_as_plan(itinerary, bookings))
        # A carrier is not told whether a load goes on from here, so it only loads and unloads.
        tables = run_sheets(results, ends=("load", "unload")).values()
        rows = [row for table in tables for row in table.rows]
        sheets.append(Sheet(itinerary.vehicle, Table(ALL_COLUMNS, rows), grouped=True))
        duties += results.duties
    whole = Table(ALL_COLUMNS, [row for sheet in sheets for row in sheet.table.rows])
    out_folder.replace_files(
        out,
        {
            WORKBOOK: lambda file: write_xlsx(file, sheets or [Sheet("Trips", whole)], _CATEGORY),
            TABLE: lambda file: csv_file.write_csv(file, whole),
            DRIVERS: lambda file: driver_sheets.write_sheets(file, settings, locations, duties),
        },
    )


def _as_plan(itinerary: Itinerary, bookings: Iterable[Booking]) -> tuple[list[Order], Plan]:
    """One vehicle's work as a plan of its own, with as much of each order as it carries."""
    carrier, vehicle = itinerary.carrier, itinerary.vehicle
    trips = {
        hop: Trip(
            *(str(number), carrier, vehicle, hop.origin, hop.destination, hop.depart, hop.arrive),
            count=drive.count,
            capacity=itinerary.capacity,
            km=drive.km,
            hired=itinerary.hired,
            pauses=hop.pauses,
        )
        for number, drive in enumerate(itinerary.drives, 1)
        for hop in [drive.hop]
    }
    rides: defaultdict[str, list[Booking]] = defaultdict(list)
    for booking in sorted(bookings, key=lambda one: (one.load.id, one.hops[0].depart)):
        own = rides[order_label(booking.load.id)]
        if booking.aboard and own and own[-1].load.id == booking.load.id:
            before = own.pop()
            booking = replace(booking, hops=before.hops + booking.hops, loading=before.loading)
        own.append(booking)
    orders, outcomes = [], []
    for label, own in rides.items():
        ends = own[0].hops[0].origin, own[-1].hops[-1].destination
        quantity, weight = fsum(b.load.quantity for b in own), fsum(b.load.weight_kg for b in own)
        product = own[0].load.product
        orders.append(Order(label, *ends, 0, NEVER, quantity, weight_kg=weight, product=product))
        outcomes.append(Outcome(label, tuple(_part(booking, trips) for booking in own)))
    return orders, Plan(tuple(trips.values()), tuple(outcomes))


def _part(booking: Booking, trips: Mapping[Hop, Trip]) -> Part:
    on, off = booking.loaded, booking.unloaded
    handling = Handling("load", on.start, on.end), Handling("unload", off.start, off.end)
    return Part(
        booking.load.quantity,
        tuple(trips[hop].id for hop in booking.hops if hop in trips),
        handling,
    )


def _is_ours(file: Path) -> bool:
    if file.name == TABLE:
        return csv_file.starts_with(file, COLUMNS)
    return is_our_page(file) if file.name == DRIVERS else has_category(file, _CATEGORY)
