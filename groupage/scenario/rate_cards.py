"""Read rate cards, which have a row for each band, or the bands across the top."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace as replace_fields
from decimal import Decimal
from typing import Final, TypeAlias

from msgspec.structs import replace

from groupage.ontology.rate_cards import Basis, Rate, RateCard
from groupage.ontology.scenario import Location
from groupage.scenario.band_headings import Band, band_in, check_sequence
from groupage.scenario.columns import BASIS, CARRIER, RATE_CARD, RATE_LIMITS, RATE_TERMS
from groupage.scenario.problems import Place, Problems, Unreadable, quoted
from groupage.scenario.sources import CardGrid, with_carrier
from groupage.scenario.tables.column import LINES_ABOVE, Schema
from groupage.scenario.tables.grid import Grid
from groupage.scenario.tables.notation import Notation
from groupage.scenario.tables.numbers import plain
from groupage.scenario.tables.row import Row
from groupage.scenario.tables.spelling import Ids, fold, squash, tidy
from groupage.scenario.tables.table import Table

_ANYWHERE: Final = ("*", "any", "all")
_PRICE: Final = RATE_CARD.spellings["price"]

_Prices: TypeAlias = Mapping[str, Band | None]
"""The columns that hold prices, each with the band that heads it."""


def rate_cards_in(
    grids: Iterable[CardGrid],
    locations: Iterable[Location] | None,
    carriers: Iterable[str] | None,
    notation: Notation,
    problems: Problems,
) -> tuple[RateCard, ...]:
    """`locations` or `carriers` is None if they are not known, and then any name is taken."""
    names = None if locations is None else [n for p in locations for n in (p.zone, p.id) if n]
    areas = Ids("zone or place", "the locations' `zone` column", names)
    sellers = Ids("carrier", "the carriers", carriers)
    cards: dict[str | None, RateCard] = {}
    for owner, grid in grids:
        if not any(_is_header(cells) for _, cells in grid.lines[:LINES_ABOVE]):
            # Version 0.1 ignored a file of this name, so it may hold anything.
            fix = "to use it as a rate card, give it a column `price`"
            problems.warning(Place(grid.name), f"the table is ignored; {fix}")
            continue
        with problems.reading(Place(grid.name)):
            table, prices = _table(grid, notation, problems)
            for seller, rows in _by_seller(table, owner, sellers).items():
                if seller in cards:
                    raise Unreadable(
                        f"{quoted(seller or '')} has a rate card in another file too; keep one"
                    )
                if rates := tuple(_rates(rows, prices, table.units, areas)):
                    cards[seller] = RateCard(seller, rates)
    return tuple(sorted(cards.values(), key=lambda card: card.carrier or ""))


def _is_header(cells: list[str]) -> bool:
    return bool(RATE_CARD.known_headers(cells)) or any(map(band_in, cells))


def _table(grid: Grid, notation: Notation, problems: Problems) -> tuple[Table, _Prices]:
    schema, top = with_carrier(RATE_CARD), [cells for _, cells in grid.lines[:LINES_ABOVE]]
    counts = [sum(band_in(cell) is not None for cell in cells) for cells in top]
    line = max(range(len(top)), key=lambda n: schema.known_headers(top[n]) + counts[n])
    row, titles = grid.lines[line][0], [tidy(cell) for cell in top[line]]
    if not counts[line]:
        if sum(title.replace(".", "").isdigit() for title in titles) > 1:
            fix = "head them like '2 pallets' or 'up to 500 kg'"
            raise Unreadable(f"the bands have no unit; {fix}", row)
        return Table(grid, schema, notation, problems), {_PRICE.name: None}
    bands: dict[str, Band] = {}
    for position, title in enumerate(titles):
        if band := band_in(title):
            with problems.reading(Place(grid.name, row, title)):
                if bands:
                    check_sequence([*bands.items()][-1], title, band)
            # Headers go by their letters and digits, which `1-2 t` has in common with `12 t`.
            if squash(title) in map(squash, bands):
                title = titles[position] = f"{title}, column {position + 1}"
            bands[title] = band
        elif title[:1].isdigit() or title.startswith("<"):
            fault = "this band cannot be read; head it like '2 pallets' or 'up to 500 kg'"
            problems.error(Place(grid.name, row, title), fault)
    replaced = {_PRICE.name, *(band.column for band in bands.values())}
    columns = [column for column in schema.columns if column.name not in replaced]
    columns += [replace_fields(_PRICE, name=t, synonyms="", required=False) for t in bands]
    grid = grid._replace(lines=[(row, titles), *grid.lines[line + 1 :]])
    return Table(grid, Schema(schema.name, tuple(columns)), notation, problems), bands


def _by_seller(table: Table, owner: str | None, sellers: Ids) -> dict[str | None, list[Row]]:
    rows: dict[str | None, list[Row]] = {}
    for row in table.rows:
        named = row.read(CARRIER.name, sellers.resolve)
        if owner and named and named != owner:
            fault = f"this file is in the folder of {quoted(owner)}; move the row, or delete it"
            row.reject(CARRIER.name, fault)
        if row.sound(CARRIER.name):
            rows.setdefault(owner or named, []).append(row)
    return rows


def _rates(
    rows: list[Row], prices: _Prices, units: Mapping[str, str], areas: Ids
) -> Iterator[Rate]:
    def area(text: str) -> str | None:
        return None if fold(text) in _ANYWHERE and not areas.matches(text) else areas.resolve(text)

    terms = {column: _term(rows, column) for column in RATE_TERMS}
    first: dict[object, int] = {}
    for number, row in enumerate(rows):
        ends = row.read("from", area), row.read("to", area)
        limits = {name: _decimal(row, name) for name in RATE_LIMITS if name in row.table.columns}
        own = {column: values[number] for column, values in terms.items()}
        stated = replace(Rate(Decimal(0), "order", *ends), **limits, **own)
        if stated.ldm_per_unit and not stated.kg_per_ldm and "ldm_per_unit" in row.cells:
            row.reject("ldm_per_unit", "it counts only with kg_per_ldm; add that, or delete this")
        for column, band in prices.items():
            price, per = _decimal(row, column), _basis(row, units.get(column))
            if price is None or not row.sound():
                continue
            rate = replace(stated, price=price, per=per)
            if band and band.most is not None:
                rate = replace(rate, **{band.column: Decimal(plain(band.most))})
            key = (*ends, rate.max_km, rate.max_quantity, rate.max_weight_kg)
            if first.setdefault(key, row.position) != row.position:
                fix = "delete one, or give it other zones or limits"
                row.reject(column, f"row {first[key]} has a price for the same band; {fix}")
            yield rate


def _basis(row: Row, unit: str | None) -> Basis:
    """From the column `per`, or from a header such as `Price per pallet`."""
    per = row.read("per", BASIS.meaning)
    if per and unit and per != unit:
        row.reject("per", f"the price is stated per {unit}; write the same in both")
    return per or (BASIS.meaning(unit) if unit else "order")


def _term(rows: list[Row], column: str) -> list[Decimal]:
    """For each row. What only a card's first row states holds for all of its rows."""
    values = [_decimal(row, column) for row in rows]
    if not any(column in row.cells for row in rows[1:]):
        values = values[:1] * len(rows)
    elif gap := next((row for row in rows if column not in row.cells), None):
        fix = "fill it in every row (0 for none), or only in the first row for the whole card"
        gap.reject(column, f"the cell is empty, though other rows state it; {fix}")
    for row, value in zip(rows, values, strict=True):
        text = row.cells.get(column)
        # A spreadsheet stores 12% as 0.12.
        if column == "fuel_percent" and text and value and value < 1 and "%" not in text:
            meant = f"{(value * 100).normalize():f}"
            fix = f"write {meant} for {meant}%, or the text {value}% for that little"
            row.reject(column, f"{quoted(text)} could be a share or a percentage; {fix}")
    return [value or Decimal(0) for value in values]


def _decimal(row: Row, column: str) -> Decimal | None:
    value = row.number(column)
    return None if value is None else Decimal(plain(value))
