"""The sheets as one page with no scripts."""

import re
from collections.abc import Iterable
from html import escape
from itertools import chain
from pathlib import Path
from typing import Final

from groupage.ontology.scenario import Location, Settings
from groupage.report.assets import template
from groupage.report.driver_sheets.sheets import Line, SheetWriter
from groupage.report.duties import Duty

_SPECIAL: Final = re.compile("[&<>'\"]")


def write_sheets(
    file: Path, settings: Settings, locations: Iterable[Location], duties: Iterable[Duty]
) -> None:
    writer = SheetWriter(settings, locations)
    carriers: dict[str, dict[str, list[Duty]]] = {}
    for duty in duties:
        fleet = carriers.setdefault(duty.trips[0].carrier, {})
        fleet.setdefault(duty.trips[0].vehicle, []).append(duty)
    pieces = template("driver_sheets/sheets.html").generate(
        settings=settings,
        carriers=carriers,
        sheets=lambda own: chain.from_iterable(map(writer.sheets, own)),
        rows=_rows,
    )
    with file.open("w", encoding="utf-8", newline="") as page:
        page.writelines(pieces)


def _rows(lines: Iterable[Line]) -> str:
    """Not in the template, which takes several times as long over a large plan's lines."""
    rows = []
    for kind, times, title, text, limits, details in lines:
        span, last = (' colspan="3"', "") if kind == "drive" else ("", f"<td>{_safe(limits)}<td>")
        small = f"<small>{_safe(' · '.join(details))}</small>" if details else ""
        rows.append(
            f'<tr class="{kind}"><td>{times}<td{span}>'
            f"<b>{_safe(title)}</b> {_safe(text)}{small}{last}\n"
        )
    return "".join(rows)


def _safe(text: str) -> str:
    return escape(text) if _SPECIAL.search(text) else text
