"""Rules side by side on one scenario, each on the auction alone and with renegotiation."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Final, NamedTuple

from msgspec.structs import asdict

from groupage.ontology.scenario import Scenario
from groupage.report.charts import Chart, Point, Section, render_charts
from groupage.report.out_folder import check_folder
from groupage.report.results import Results, tidy
from groupage.report.text_table import TextTable, decimals_for
from groupage.runtime.host import TransportName
from groupage.runtime.plugins import assign
from groupage.workbench import paper
from groupage.workbench.files import tidy_csv, write_texts
from groupage.workbench.parallel import in_parallel
from groupage.workbench.result import Figure
from groupage.workbench.running import budget_for, finish, run

PAGE: Final = "compare.html"
FIGURES: Final = "compare.csv"
VEHICLES: Final = "compare-vehicles.csv"
ORDERS: Final = "compare-orders.csv"
AUCTION: Final = "The auction alone"
MOST_CHARTED: Final = 40
"""Vehicles or orders. More are left to the CSV files."""

SHOWN: Final = {
    "cost": "Cost",
    "tasks": "Tasks",
    "consolidated_tasks": "Consolidated tasks",
    "trips": "Trips",
    "loaded_trips": "Loaded trips",
    "total_km": "Distance, km",
    "loaded_km": "Loaded distance, km",
    "occupancy": "Occupancy",
    "load_factor": "Load factor",
    "on_time_ratio": "On-time ratio",
    "late_orders": "Late orders",
    "unserved_orders": "Unserved orders",
    "tmax_min": "Tmax, min",
    "avg_tardiness_min": "Avg(T), min",
    "emax_min": "Emax, min",
    "avg_earliness_min": "Avg(E), min",
}


@dataclass(frozen=True)
class Entrant:
    scenario: Scenario
    rule: str
    rounds: int | None
    seed: int
    time_limit: float | None
    transport: TransportName

    @property
    def stage(self) -> str:
        return AUCTION if self.rounds == 0 else "With renegotiation"


class Standing(NamedTuple):
    """Each row starts with the rule and the number of rounds that were run."""

    rule: str
    stage: str
    figures: dict[str, Figure]
    vehicles: list[dict[str, Figure]]
    orders: list[dict[str, Figure]]


def check_out(out: Path) -> None:
    def is_ours(_: Path) -> bool:
        earlier = out / FIGURES
        return earlier.is_file() and earlier.read_bytes().startswith(b"rule,rounds,")

    check_folder(out, (FIGURES, VEHICLES, ORDERS, PAGE), is_ours, "comparison")


def compare(
    entrants: Sequence[Entrant], jobs: int | None, advance: Callable[[], object]
) -> list[Standing]:
    """In the order given. A wrong rule or limit is found before any run."""
    for entrant in entrants:
        assign(entrant.scenario, entrant.rule)
        budget_for(entrant.rounds, entrant.seed, entrant.time_limit)
    standings = {}
    with closing(in_parallel(_stand, entrants, jobs)) as finished:
        for entrant, standing in finished:
            standings[id(entrant)] = standing
            advance()
    return [standings[id(entrant)] for entrant in entrants]


def tables(standings: Sequence[Standing]) -> list[TextTable]:
    """One for each stage."""
    return [
        TextTable(stage, ["", *(one.rule for one in own)], list(_rows(own)))
        for stage, own in _by_stage(standings).items()
    ]


def against_the_paper(scenario: Scenario, standings: Sequence[Standing]) -> TextTable | None:
    """Only for the paper's own case."""
    auctions = {one.rule: one.figures for one in standings if one.stage == AUCTION}
    return paper.beside_the_paper(auctions) if paper.is_its_case(scenario) else None


def write_comparison(out: Path, scenario: Scenario, standings: Sequence[Standing]) -> None:
    charts = [
        Chart(
            title, [Point(s.rule, s.stage, x) for s in standings for x in _number(s.figures[key])]
        )
        for key, title in SHOWN.items()
    ]
    sections = [Section("The rules side by side", charts, tables(standings))]
    note = "Trips and distance include empty running. T is tardiness and E is earliness."
    if findings := against_the_paper(scenario, standings):
        sections.insert(0, Section("The paper's findings", tables=[findings]))
        note += f" {paper.NOTE}"
    for stage, own in _by_stage(standings).items():
        if details := [chart for chart in _details(own) if _few(chart)]:
            sections.append(Section(f"{stage}, by vehicle and order", details))
    write_texts(
        out,
        {
            FIGURES: tidy_csv([one.figures for one in standings]),
            VEHICLES: tidy_csv([row for one in standings for row in one.vehicles]),
            ORDERS: tidy_csv([row for one in standings for row in one.orders]),
            PAGE: render_charts(scenario.settings.name or "Consolidation rules", note, sections),
        },
    )


def _stand(entrant: Entrant) -> Standing:
    budget = budget_for(entrant.rounds, entrant.seed, entrant.time_limit)
    scenario, strategies = assign(entrant.scenario, entrant.rule)
    result = finish(run(scenario, strategies, budget, entrant.transport))
    results = Results(scenario.settings, scenario.locations, scenario.orders, result.plan)
    head: dict[str, Figure] = {"rule": entrant.rule, "rounds": result.rounds}
    figures = head | result.figures()
    del figures["rounds_run"]
    vehicles = [
        head | {key: tidy(x) if isinstance(x, float) else x for key, x in asdict(one).items()}
        for one in result.kpis.vehicles
    ]
    orders = []
    for outcome in result.plan.orders:
        late, delivered = results.minutes_late(outcome), outcome.delivered
        orders.append(
            head
            | {
                "order": outcome.id,
                "delivered": None if delivered is None else results.local(delivered).isoformat(),
                "tardiness_min": None if late is None else tidy(max(0, late)),
                "earliness_min": None if late is None else tidy(max(0, -late)),
            }
        )
    return Standing(entrant.rule, entrant.stage, figures, vehicles, orders)


def _by_stage(standings: Sequence[Standing]) -> Mapping[str, list[Standing]]:
    stages: dict[str, list[Standing]] = {}
    for standing in standings:
        stages.setdefault(standing.stage, []).append(standing)
    return stages


def _rows(standings: Sequence[Standing]) -> Iterator[list[str]]:
    for key, title in SHOWN.items():
        figures = [standing.figures[key] for standing in standings]
        numbers = [x for figure in figures for x in _number(figure)]
        decimals = decimals_for(numbers) if any(x % 1 for x in numbers) else 0
        yield [title, *("-" if x is None else f"{x:,.{decimals}f}" for x in figures)]
    last = (standing.figures["cmax"] for standing in standings)
    yield ["Cmax", *(f"{datetime.fromisoformat(str(x)):%d %b %H:%M}" if x else "-" for x in last)]


def _details(standings: Sequence[Standing]) -> Iterator[Chart]:
    for key, title in (("occupancy", "Occupancy"), ("km", "Distance, km")):
        points = [
            Point(f"{row['carrier']} {row['vehicle']}", standing.rule, x)
            for standing in standings
            for row in standing.vehicles
            for x in _number(row[key])
        ]
        yield Chart(f"{title}, by vehicle", points)
    for key, title in (("tardiness_min", "Tardiness"), ("earliness_min", "Earliness")):
        points = [
            Point(str(row["order"]), standing.rule, x)
            for standing in standings
            for row in standing.orders
            for x in _number(row[key])
        ]
        concerned = {point.x for point in points if point.value}
        yield Chart(f"{title} by order, min", [one for one in points if one.x in concerned])


def _few(chart: Chart) -> bool:
    return 0 < len({point.x for point in chart.points}) <= MOST_CHARTED


def _number(figure: Figure) -> list[float]:
    """No element for a figure that has no value."""
    return [] if figure is None else [float(figure)]
