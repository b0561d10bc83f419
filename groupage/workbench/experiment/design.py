"""Read an experiment's file, and spread its lists out into grids."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product
from math import prod
from pathlib import Path
from typing import Annotated, Any, Final

import msgspec

from groupage.ontology.errors import InputError
from groupage.ontology.record import Simulated
from groupage.report.payoffs import NEEDS
from groupage.scenario.tables.spelling import nearest
from groupage.scenario.toml_file import read_toml
from groupage.workbench.experiment.setups import STRATEGIES, Setup, as_cell
from groupage.workbench.result import FIGURES

FORMAT: Final = 1
DEFAULT: Final = "default"
"""Stands for no value, which TOML cannot put in a list."""
MOST_RUNS: Final = 200_000
MEASURES: Final = (
    *(name for name in FIGURES if name != "cmax"),
    *Simulated.__struct_fields__,
    "seconds",
)
USUAL_MEASURES: Final = ("cost", "consolidated_ratio", "on_time_ratio", "lead_time_min")
PROVENANCE: Final = ("seed", "groupage", "python", "spade", "plug_ins", "code", "input", "error")
_PLACEHOLDER: Final = re.compile(r"\{(\w+)\}")


class _Frame(msgspec.Struct):
    """The keys of a grid that are not those of a Setup."""

    name: str = ""
    seeds: (
        Annotated[int, msgspec.Meta(ge=1, le=MOST_RUNS)]
        | Annotated[list[Annotated[int, msgspec.Meta(ge=0, le=2**53)]], msgspec.Meta(min_length=1)]
    ) = 1
    measures: Annotated[tuple[str, ...], msgspec.Meta(min_length=1)] = USUAL_MEASURES
    baseline: dict[str, Any] = {}
    parameters: dict[str, Any] = {}


@dataclass(frozen=True)
class Cell:
    """One point of a grid."""

    stated: Mapping[str, Any]
    """The keys and parameters as the file has them, each with one value."""
    setup: Setup
    parameters: Mapping[str, Any]
    """Those that its strategies use."""
    seeds: Sequence[int]


@dataclass
class Grid:
    """All the grids of one name, which share a table."""

    name: str
    measures: Sequence[str]
    baseline: Mapping[str, Any]
    cells: list[Cell] = field(default_factory=list)

    @property
    def axes(self) -> list[str]:
        """The keys that vary, in the order of the file."""
        keys = dict.fromkeys(key for cell in self.cells for key in cell.stated)
        return [key for key in keys if len({cell.stated.get(key) for cell in self.cells}) > 1]

    def baseline_of(self, cell: Cell) -> Cell | None:
        """The cell that differs from this one only by having the baseline's values."""
        wanted = {**cell.stated, **self.baseline}
        wanted = {key: value for key, value in wanted.items() if value is not None}
        found = next((other for other in self.cells if other.stated == wanted), None)
        return None if found is cell else found


@dataclass(frozen=True)
class Design:
    name: str
    home: Path
    grids: Sequence[Grid]

    @property
    def scenarios(self) -> list[Path]:
        """Those that are read from files."""
        named = (cell.setup.scenario for grid in self.grids for cell in grid.cells)
        return [self.home / name for name in dict.fromkeys(named) if name is not None]


def read_design(file: Path) -> Design:
    shared = read_toml(file, if_unreadable="Check the path.")
    name, stated = shared.pop("name", file.stem), shared.pop("grid", [{}])
    if shared.pop("format", FORMAT) != FORMAT:
        raise InputError(f"{file}: this Groupage reads experiments of format {FORMAT}.")
    if not (isinstance(stated, list) and stated and all(isinstance(one, dict) for one in stated)):
        raise InputError(f"{file}: write each grid under its own [[grid]], with double brackets.")
    grids: dict[str, Grid] = {}
    for number, own in enumerate(stated, 1):
        # A grid's own keys come first, because their order is that of the table's columns.
        keys = own | {key: value for key, value in shared.items() if key not in own}
        try:
            frame = _convert(keys, _Frame)
            _check_names(keys, frame)
            title = frame.name or (str(name) if len(stated) == 1 else f"Grid {number}")
            baseline = {key: _plain(value) for key, value in frame.baseline.items()}
            grid = grids.setdefault(title, Grid(title, frame.measures, baseline))
            grid.cells += _cells(keys, frame, grid.measures)
        except InputError as error:
            raise InputError(f"{file}{f', grid {number}' if own else ''}: {error}") from None
    for grid in grids.values():
        _check_grid(file, grid)
    return Design(str(name), file.absolute().parent, list(grids.values()))


def _cells(keys: Mapping[str, Any], frame: _Frame, measures: Iterable[str]) -> Iterator[Cell]:
    kinds = (measure.partition(":")[0] for measure in measures)
    against = " ".join(sorted({NEEDS[kind] for kind in kinds if kind in NEEDS})) or None
    seeds = frame.seeds
    numbers = range(1, seeds + 1) if isinstance(seeds, int) else list(dict.fromkeys(seeds))
    axes: dict[str, list[Any]] = {}
    for key, value in keys.items():
        own = frame.parameters if key == "parameters" else {key: value}
        if key == "parameters" or key in Setup.__struct_fields__:
            axes |= {name: one if isinstance(one, list) else [one] for name, one in own.items()}
    for key, values in axes.items():
        if not values or any(isinstance(value, list) for value in values):
            raise InputError(f"{key} must be one value, or a list of one or more.")
    if (runs := len(numbers) * prod(map(len, axes.values()))) > MOST_RUNS:
        raise InputError(f"it has {runs:,} runs, and the most is {MOST_RUNS:,}.")
    unused = set(frame.parameters)
    for point in product(*axes.values()):
        stated = {key: value for key, value in zip(axes, point, strict=True) if value != DEFAULT}
        given = {key: value for key, value in stated.items() if key in frame.parameters}
        fields = {key: value for key, value in stated.items() if key not in given}
        setup, used = _fill_in(_convert(fields | {"against": against}, Setup), given)
        unused -= used.keys()
        yield Cell({key: as_cell(value) for key, value in stated.items()}, setup, used, numbers)
    if unused:
        name = min(unused)
        raise InputError(f"no strategy uses the parameter {name}. Write {{{name}}} where it goes.")


def _fill_in(setup: Setup, parameters: Mapping[str, Any]) -> tuple[Setup, dict[str, Any]]:
    used = {}

    def value_of(placeholder: re.Match[str]) -> str:
        name = placeholder[1]
        if not isinstance(parameters.get(name), str | int | float):
            raise InputError(f"{placeholder[0]} needs numbers or texts in parameters.{name}.")
        used[name] = parameters[name]
        return repr(parameters[name])

    def filled(named: Any) -> Any:
        if isinstance(named, dict):
            return {party: filled(name) for party, name in named.items()}
        return named and _PLACEHOLDER.sub(value_of, named)

    strategies = {key: filled(getattr(setup, key)) for key in STRATEGIES}
    return msgspec.structs.replace(setup, **strategies), used


def _convert(keys: Mapping[str, Any], kind: type[Any]) -> Any:
    try:
        return msgspec.convert(keys, kind)
    except msgspec.ValidationError as error:
        fault, _, place = str(error).partition(" - at `$.")
        key = re.split(r"\W", place)[0]
        fault = fault.replace(" | null", "").replace("enum ", "")
        raise InputError(f"{key} = {keys.get(key)!r} will not do. {fault}.") from None


def _check_names(keys: Iterable[str], frame: _Frame) -> None:
    known = [*Setup.__struct_fields__, *_Frame.__struct_fields__]
    for key in keys:
        _require(key, [name for name in known if name != "against"], "key")
    for measure in frame.measures:
        if not measure.startswith(("revenue:", "cost:", "profit:", "misreport_gain:", "pays:")):
            _require(measure, MEASURES, "measure")
    summary_columns = ("grid", "measure", "runs", "mean", "low", "high", "difference")
    for name in frame.parameters:
        if name in (*known, *FIGURES, *MEASURES, *PROVENANCE, *summary_columns):
            raise InputError(f"the parameter {name} has the name of a column. Choose another.")


def _check_grid(file: Path, grid: Grid) -> None:
    points = {frozenset(cell.stated.items()) for cell in grid.cells}
    if len(points) < len(grid.cells):
        raise InputError(f"{file}: {grid.name!r} lists the same setting twice. Remove one.")
    if grid.baseline and not any(map(grid.baseline_of, grid.cells)):
        raise InputError(
            f"{file}: the baseline of {grid.name!r} is none of its settings. Give it a value "
            f"that the grid has, for one or more of: {', '.join(grid.axes) or 'its lists'}."
        )


def _require(name: str, known: Sequence[str], noun: str) -> None:
    if name not in known:
        near = nearest(name, known)
        hint = f"Did you mean {near}?" if near else f"The {noun}s are: {', '.join(known)}."
        raise InputError(f"there is no {noun} {name!r}. {hint}")


def _plain(value: Any) -> Any:
    return None if value == DEFAULT else as_cell(value)
