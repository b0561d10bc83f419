"""The sheets as one page with no scripts."""

from collections.abc import Iterable
from pathlib import Path

from groupage.ontology.scenario import Location, Settings
from groupage.report.assets import template
from groupage.report.driver_sheets.sheets import Sheet, SheetWriter
from groupage.report.duties import Duty


def write_sheets(
    file: Path, settings: Settings, locations: Iterable[Location], duties: Iterable[Duty]
) -> None:
    writer = SheetWriter(settings, locations)
    carriers: dict[str, dict[str, list[Sheet]]] = {}
    for duty in duties:
        fleet = carriers.setdefault(duty.trips[0].carrier, {})
        fleet.setdefault(duty.trips[0].vehicle, []).extend(writer.sheets(duty))
    page = template("driver_sheets/sheets.html").render(settings=settings, carriers=carriers)
    file.write_bytes(page.encode())
