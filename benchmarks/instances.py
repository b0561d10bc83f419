"""Published benchmark instances, read from their publishers' own files as scenarios."""

import csv
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime
from itertools import permutations
from math import ceil, dist
from pathlib import Path
from typing import Final, NamedTuple

from groupage.ontology.errors import InputError
from groupage.ontology.scenario import (
    Carrier,
    Leg,
    Location,
    Order,
    Scenario,
    Settings,
    Tariff,
    Vehicle,
)
from groupage.ontology.units import DAY, HOUR
from groupage.scenario.reader import read_scenario

START: Final = int(datetime(2027, 1, 4, tzinfo=UTC).timestamp())
CTSNDP_CARRIERS: Final = 3
PDPT_HORIZON: Final = 14 * DAY
"""The published windows never bind, and neither does this."""


class Instance(NamedTuple):
    name: str
    source: Path
    """A publisher's text file, or a scenario folder."""
    best: float | None
    bound: float | None

    @property
    def is_ctsndp(self) -> bool:
        return self.source.is_file() and _first_word(self.source) == "NODES"

    def scenario(self) -> Scenario:
        if self.source.is_dir():
            return read_scenario(self.source)
        convert = from_ctsndp if self.is_ctsndp else from_pdpt
        try:
            return convert(self.source.read_text("utf-8"))
        except (ValueError, LookupError) as error:
            raise InputError(f"{self.source} is not as its publisher wrote it: {error}") from error


def choose_instances(folder: Path, choices: Sequence[str]) -> dict[str, list[Instance]]:
    """By set. A choice is `SET` or `SET/INSTANCE`, and no choice at all means every set."""
    found = {path.name: find_instances(path) for path in sorted(folder.iterdir()) if path.is_dir()}
    found = {name: instances for name, instances in found.items() if instances}
    if not found:
        raise InputError(f"No folder in {folder} holds instances; docs/quality.md has the layout.")
    chosen: dict[str, list[Instance]] = {}
    for choice in choices or found:
        name, _, wanted = choice.partition("/")
        if name not in found:
            raise InputError(f"{folder / name} holds no instances. The sets are {list(found)}.")
        matches = [one for one in found[name] if wanted in ("", one.name)]
        if not matches:
            names = [one.name for one in found[name]]
            raise InputError(f"{folder / name} has no instance {wanted}. It has {names}.")
        chosen[name] = list(dict.fromkeys([*chosen.get(name, ()), *matches]))
    return chosen


def find_instances(folder: Path) -> list[Instance]:
    """Those of one set, with the costs that its `reference.csv` gives, in that file's order."""
    references = {}
    if (table := folder / "reference.csv").exists():
        with table.open(encoding="utf-8-sig", newline="") as file:
            references = {row.get("instance"): row for row in csv.DictReader(file)}
    rank = {name: n for n, name in enumerate(references)}
    found = []
    for name, source in sorted(_sources(folder), key=lambda pair: rank.get(pair[0], len(rank))):
        costs = [references.get(name, {}).get(column) for column in ("best", "bound")]
        try:
            found.append(Instance(name, source, *(float(c) if c else None for c in costs)))
        except ValueError as error:
            raise InputError(f"{table}: the costs of {name} must be numbers.") from error
    return found


def from_ctsndp(text: str) -> Scenario:
    """Each arc is a hired truck, and the arcs are dealt to the carriers in turn."""
    tables: dict[str, list[list[str]]] = {}
    for row in csv.reader(text.splitlines()):
        if row and row[0] in ("NODES", "ARCS", "COMMODITIES"):
            rows = tables[row[0]] = []
        elif row and row[0].isdigit():
            rows.append(row)
    lanes = []
    for _, tail, head, unit_cost, fixed_cost, capacity, hours, *_ in tables["ARCS"]:
        leg = Leg(f"N{tail}", f"N{head}", 60 * float(hours))
        truck = Vehicle(
            f"L{tail}-{head}",
            float(capacity),
            movement="hire",
            route=(leg.origin, leg.destination),
            tariff=Tariff(per_trip=float(fixed_cost), per_unit=float(unit_cost)),
        )
        lanes.append((leg, truck))
    hands = [lanes[n::CTSNDP_CARRIERS] for n in range(min(CTSNDP_CARRIERS, len(lanes)))]
    carriers = [Carrier(f"C{n}", *zip(*hand, strict=True)) for n, hand in enumerate(hands, 1)]
    orders = [
        _order(f"K{id}", f"N{tail}", f"N{head}", _hour(ready), _hour(due), float(quantity))
        for id, tail, head, quantity, ready, due, *_ in tables["COMMODITIES"]
    ]
    locations = [Location(f"N{row[0]}") for row in tables["NODES"]]
    return Scenario(Settings(START), tuple(locations), tuple(orders), tuple(carriers))


def from_pdpt(text: str) -> Scenario:
    """Each vehicle is a carrier, and cost is distance. Loads change vehicle at `t` nodes only."""
    _, sizes, _, *rows = [line.split() for line in text.splitlines() if line.strip()]
    requests, vehicles, _, capacity = map(int, sizes)
    points = {row[0]: (float(row[1]), float(row[2])) for row in rows}
    loads = {row[0]: float(row[5]) for row in rows}
    if len({tuple(row[3:5]) for row in rows}) > 1:
        raise ValueError("its nodes have time windows, which an order cannot express")
    shared = [node for node in points if node[0] in "pdt"]
    carriers = []
    for n in range(vehicles):
        home, end = f"o{n}", f"e{n}"
        pairs = [(a, b) for a, b in permutations([home, *shared, end], 2) if a != end and b != home]
        lengths = {(a, b): round(dist(points[a], points[b]), 6) for a, b in pairs}
        legs = [Leg(a, b, max(1, ceil(km)), km) for (a, b), km in lengths.items()]
        van = Vehicle(
            f"V{n}", capacity, movement="free", home=home, end=end, tariff=Tariff(per_km=1)
        )
        carriers.append(Carrier(f"C{n}", tuple(legs), (van,)))
    orders = [
        _order(f"R{n}", f"p{n}", f"d{n}", START, START + PDPT_HORIZON, loads[f"p{n}"])
        for n in range(requests)
    ]
    locations = [Location(node, transfer=node[0] == "t") for node in points]
    return Scenario(Settings(START), tuple(locations), tuple(orders), tuple(carriers))


def _sources(folder: Path) -> Iterator[tuple[str, Path]]:
    for path in sorted(folder.iterdir()):
        source = path / "source.txt" if path.is_dir() else path
        if source.suffix == ".txt" and source.is_file() and _first_word(source) in ("NODES", "nr"):
            yield path.name.removesuffix(".txt"), source
        elif (path / "orders.csv").is_file():
            yield path.name, path


def _first_word(file: Path) -> str:
    with file.open(encoding="utf-8", errors="replace") as lines:
        return next(iter(lines.readline().replace(",", " ").split()), "")


def _hour(text: str) -> int:
    return START + round(float(text) * HOUR)


def _order(id: str, origin: str, destination: str, ready: int, due: int, quantity: float) -> Order:
    return Order(id, origin, destination, ready, due, quantity, objective="cost", split="no")
