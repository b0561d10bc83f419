"""plan.xlsx: the key figures, the plan's tables, and a run sheet for each carrier."""

from collections.abc import Iterable
from pathlib import Path
from typing import Final

from groupage.report import tables
from groupage.report.results import Results
from groupage.report.run_sheets import run_sheets
from groupage.report.settlement import headline, sentences, settlement_table
from groupage.report.xlsx import Sheet, has_category, write_xlsx

MOST_ACTIVITIES: Final = 20_000
"""More would take seconds out of the time limit, and activities.csv has them all."""

_CATEGORY: Final = "Groupage plan"


def write_workbook(file: Path, results: Results, notices: Iterable[str]) -> None:
    settlement = results.plan.settlement
    if together := headline(settlement, results.words):
        notices = [*sentences(together, results.words), *together.notes, *notices]
    sheets = [
        Sheet("Summary", tables.key_figures(results, notices)),
        Sheet("Orders", tables.orders(results), filtered=True),
        Sheet("Trips", tables.trips(results), filtered=True),
        Sheet("Vehicles", tables.vehicles(results), filtered=True),
        *(Sheet(carrier, table, grouped=True) for carrier, table in run_sheets(results).items()),
    ]
    if sum(len(duty.activities) for duty in results.duties) <= MOST_ACTIVITIES:
        sheets.append(Sheet("Activities", tables.activities(results), filtered=True))
    if settlement:
        sheets.append(Sheet("Settlement", settlement_table(settlement)))
    write_xlsx(file, sheets, _CATEGORY)


def is_ours(file: Path) -> bool:
    return has_category(file, _CATEGORY)
