"""The page's HTML, with its style, scripts and contents inlined."""

import re
from collections.abc import Sequence
from typing import Final

from groupage.ontology.plan import Plan
from groupage.ontology.record import Record
from groupage.ontology.scenario import Location, Order, Settings
from groupage.report.assets import read_asset, render
from groupage.report.page.contents import pack_contents
from groupage.report.results import Results

_IMPORT: Final = re.compile(r'^import \{[^}]*\} from "\./([\w-]+\.js)";\n', re.MULTILINE)


def render_page(
    settings: Settings,
    locations: Sequence[Location],
    orders: Sequence[Order],
    plan: Plan,
    record: Record,
    results: Results | None = None,
) -> str:
    """To pass the plan's `results`, if they are at hand, halves the time."""
    contents = pack_contents(settings, locations, orders, plan, record, results)
    return fill_page(settings.name, contents)


def fill_page(name: str, contents: bytes | None) -> str:
    """Without contents it is the live view, which asks its server for them."""
    return render(
        "page/page.html",
        _bundle("live.js" if contents is None else "report.js"),
        name=name,
        contents=contents and contents.decode("ascii"),
        style=_style(live=contents is None),
    )


def office_page(role: str) -> str:
    """A carrier's or a shipper's page. It asks its server for all that it shows."""
    return render("page/office.html", _bundle(f"{role}.js"), charts=False, style=_style(live=True))


def _style(*, live: bool) -> str:
    return read_asset("page/page.css") + (read_asset("page/office.css") if live else "")


def _bundle(entry: str) -> str:
    """A module after all that it imports. They share one scope, so top-level names are unique."""
    sources: dict[str, str] = {}

    def add(name: str) -> None:
        if name not in sources:
            source = read_asset(f"page/scripts/{name}")
            for imported in _IMPORT.findall(source):
                add(imported)
            sources[name] = _IMPORT.sub("", source)

    add(entry)
    return "\n".join(sources.values())
