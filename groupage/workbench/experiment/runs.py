"""The runs of an experiment: what each depends on, and the row that it gives."""

import inspect
import platform
import time
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from hashlib import sha256
from importlib import metadata
from pathlib import Path
from typing import TypeAlias

import msgspec

import groupage
from groupage.carrier.office import AsBid
from groupage.ontology.errors import GroupageError, InputError
from groupage.ontology.scenario import Scenario
from groupage.ontology.strategies import Strategies
from groupage.runtime.faults import Faults
from groupage.runtime.play import Engine
from groupage.simulation.engine import Simulation
from groupage.workbench.experiment.design import Cell, Design, Grid
from groupage.workbench.experiment.setups import Setup, columns, conditions_of, stage
from groupage.workbench.result import Figure
from groupage.workbench.running import budget_for, finish, run

Row: TypeAlias = dict[str, Figure]


@dataclass(frozen=True)
class Run:
    key: str
    """Changes with the setup, the seed, the scenario's files, the code and the versions."""
    setup: Setup
    seed: int
    home: Path
    head: Row
    """The columns that are known beforehand."""
    stated: Scenario | None = None
    """The setup's scenario as it was read, for a machine that lacks its files."""


class Runs:
    """Making them loads every scenario and strategy, so that a slip shows before any work."""

    def __init__(self, design: Design) -> None:
        self._home = design.home
        self._runs: dict[tuple[bytes, int], Run] = {}
        for grid in design.grids:
            for cell in grid.cells:
                try:
                    self._add(grid, cell)
                except InputError as error:
                    raise InputError(f"In {grid.name!r}: {error}") from error

    def all(self) -> list[Run]:
        """A run that several grids share is there once."""
        return list(self._runs.values())

    def of(self, cell: Cell) -> list[Run]:
        setup = _encoded(cell.setup)
        return [self._runs[setup, seed] for seed in cell.seeds]

    def _add(self, grid: Grid, cell: Cell) -> None:
        setup = cell.setup
        conditions_of(setup)
        scenario, strategies = stage(setup, cell.seeds[0], self._home)
        carriers = [carrier.id for carrier in scenario.carriers]
        shippers = sorted({order.shipper for order in scenario.orders})
        for measure in grid.measures:
            kind, colon, party = measure.partition(":")
            noun, known = ("shippers", shippers) if kind == "pays" else ("carriers", carriers)
            if colon and party not in known:
                raise InputError(f"{measure} names none of the {noun} {', '.join(known)}.")
        origin = provenance(setup, scenario, strategies)
        for seed in cell.seeds:
            key = _digest([_encoded(setup), msgspec.json.encode([seed, origin])], 32)
            head = columns(setup) | dict(cell.parameters) | {"seed": seed} | origin
            self._runs.setdefault((_encoded(setup), seed), Run(key, setup, seed, self._home, head))


def provenance(setup: Setup, scenario: Scenario, strategies: Strategies) -> Row:
    """The columns that say which versions, code and input made a run."""
    plug_ins = _plug_ins(strategies)
    return {
        **_versions(),
        "plug_ins": "; ".join(sorted({_release(module) for module in plug_ins})),
        "code": _digest([_own_code(), *map(_source, plug_ins.values())]),
        "input": _digest([msgspec.json.encode(scenario)]) if setup.scenario else None,
    }


def perform(one: Run, at_once: Engine | None = None) -> Row:
    """Its figures. A run that fails has only an `error`, and the others go on.

    `at_once` replaces the negotiation of a run that is not simulated.
    """
    setup = one.setup
    faults, conditions = None, conditions_of(setup)
    engine = Simulation(conditions) if conditions else at_once
    if setup.delay_ms or setup.loss:
        faults = Faults(one.seed, delay=setup.delay_ms / 1000, loss=setup.loss)
    try:
        scenario, strategies = stage(setup, one.seed, one.home, one.stated)
        began, budget = time.monotonic(), budget_for(setup.rounds, one.seed, setup.time_limit)
        sharing, against = setup.sharing or "shapley", tuple((setup.against or "").split())
        stated = scenario, strategies, budget, setup.transport, faults
        result = finish(run(*stated, sharing=sharing, engine=engine, against=against))
    except GroupageError as error:
        return {"error": str(error)}
    return {"seconds": round(time.monotonic() - began, 3)} | result.figures()


def _encoded(setup: Setup) -> bytes:
    return msgspec.json.encode(setup, order="sorted")


def _plug_ins(strategies: Strategies) -> Mapping[str, type]:
    """By module, one class from each that the strategies are built on, other than ours."""
    used = [*strategies.players(), strategies.mechanism]
    kinds = (one.agent if isinstance(one, AsBid) else type(one) for one in used)
    classes = {base.__module__: base for kind in kinds for base in kind.__mro__}
    ours = ("groupage", "abc", "builtins", "spade", "typing")
    return {name: classes[name] for name in sorted(classes) if name.partition(".")[0] not in ours}


def _source(plug_in: type) -> bytes:
    try:
        return Path(inspect.getfile(plug_in)).read_bytes()
    except (OSError, TypeError):
        return b""


@cache
def _release(module: str) -> str:
    """The distribution and its version, or just the module if it is not installed."""
    names = metadata.packages_distributions().get(module.partition(".")[0])
    return f"{names[0]} {metadata.version(names[0])}" if names else module


@cache
def _versions() -> Mapping[str, str]:
    return {
        "groupage": metadata.version("groupage"),
        "python": platform.python_version(),
        "spade": metadata.version("spade"),
    }


@cache
def _own_code() -> bytes:
    """A researcher may well edit a checkout, which its version number does not show."""
    files = sorted(Path(groupage.__file__).parent.rglob("*.py"))
    return _digest(file.read_bytes() for file in files).encode()


def _digest(parts: Iterable[bytes], length: int = 12) -> str:
    return sha256(b"\0".join(parts)).hexdigest()[:length]
