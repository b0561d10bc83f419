"""Question 1: timetables against departure on demand, when orders arrive over time."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Final, NamedTuple

from benchmarks.tables import markdown
from studies.results import BySeed, Results, change_cell, mean, mean_cell

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Family(NamedTuple):
    """A way of leaving, with its rule for each priority and the key that sets how long it waits."""

    name: str
    wsd: str
    margin: str
    key: str


class Setting(NamedTuple):
    family: Family
    label: str
    wsd: Results
    margin: Results

    @property
    def name(self) -> str:
        return f"{self.family.name} {self.label}"


FAMILIES: Final = (
    Family("timetable", "fixed-wsd", "fixed-margin", "timetable_load"),
    Family("wait", "demand-wsd", "demand-margin", "max_wait_min"),
    Family("hold", "holding:HoldWsd", "holding:HoldMargin", "max_wait_min"),
)
BASELINE: Final = "timetable 0.6"
MEASURES: Final = {
    "EUR an order": ("cost_per_order", 1, 0),
    "lead time, h": ("lead_time_min", 1 / 60, 1),
    "on time, %": ("on_time_ratio", 100, 1),
}
"""Each with its column, its scale and its decimals."""


def tables(results: Results) -> Iterator[str]:
    levels = _levels(results)
    comparisons = len(MEASURES) * sum(2 * len(settings) - 1 for settings in levels.values())
    rules, priorities = [], []
    for level, settings in levels.items():
        base = next(one.wsd for one in settings if one.name == BASELINE)
        for one in settings:
            head = {"rule": one.name, "orders a day": level}
            means = {name: mean_cell(_of(one.wsd, name), MEASURES[name][2]) for name in MEASURES}
            figures = means if one.name == BASELINE else _changes(one.wsd, base, comparisons)
            filled = f"{mean(one.wsd.of('load_factor')).mean:.2f}"
            empty = f"{mean(one.wsd.of('empty_ratio')).mean:.0%}"
            row = head | figures | {"load factor": filled, "run empty": empty}
            rules.append((one.name != BASELINE, row))
            priorities.append(head | _changes(one.margin, one.wsd, comparisons))
    rules.sort(key=lambda one: (float(one[1]["orders a day"]), one[0]))
    yield f"**Ways of leaving**, under WSD. A signed figure is the difference from `{BASELINE}`."
    yield markdown([row for _, row in rules])
    yield "**Priority.** Each figure is that under margin, less that under WSD."
    yield markdown(priorities)


def draw(results: Results, figure: "Figure") -> None:
    levels = _levels(results)
    figure.set_size_inches(10, 7)
    panels = figure.subplots(2, len(levels), sharex="col", height_ratios=(2, 1))
    cost, lead_time, on_time = MEASURES
    for (level, settings), (above, below) in zip(levels.items(), panels.T, strict=True):
        for number, family in enumerate(FAMILIES):
            own = [one for one in settings if one.family == family]
            for priority, runs, style in (
                ("WSD", [one.wsd for one in own], {"fmt": "o-"}),
                ("margin", [one.margin for one in own], {"fmt": "s--", "mfc": "white"}),
            ):
                x, x_error = _means(runs, lead_time)
                for panel, measure in ((above, cost), (below, on_time)):
                    y, y_error = _means(runs, measure)
                    look = {"color": f"C{number}", "label": f"{family.name}, {priority}"} | style
                    panel.errorbar(x, y, y_error, x_error, elinewidth=0.6, **look)
            for one in own:
                point = mean(_of(one.wsd, lead_time)).mean, mean(_of(one.wsd, cost)).mean
                offset = (-20, -14) if family.key == "timetable_load" else (6, 6)
                above.annotate(one.label, point, offset, textcoords="offset points", c=f"C{number}")
        above.set(title=f"{level} orders a day", ylabel=cost)
        below.set(xlabel=lead_time, ylabel=on_time)
    panels[0, -1].legend()
    for panel in panels.flat:
        panel.grid(alpha=0.3)


def _levels(results: Results) -> dict[str, list[Setting]]:
    """By the number of orders a day."""
    (days,) = results.levels("days")
    sizes = results.levels("orders")
    return {f"{n / days:g}": list(_settings(results.where(orders=n))) for n in sizes}


def _settings(results: Results) -> Iterator[Setting]:
    for family in FAMILIES:
        for value in results.where(rule=family.wsd).levels(family.key):
            own = results.where(**{family.key: value})
            label = f"{value / 60:g} h" if family.key == "max_wait_min" else f"{value:g}"
            yield Setting(family, label, own.where(rule=family.wsd), own.where(rule=family.margin))


def _of(runs: Results, measure: str) -> BySeed:
    return runs.of(*MEASURES[measure][:2])


def _means(settings: list[Results], measure: str) -> tuple[list[float], list[float]]:
    found = [mean(_of(runs, measure)) for runs in settings]
    return [one.mean for one in found], [one.error or 0 for one in found]


def _changes(own: Results, base: Results, comparisons: int) -> dict[str, str]:
    return {
        name: change_cell(_of(own, name), _of(base, name), comparisons, decimals)
        for name, (_, _, decimals) in MEASURES.items()
    }
