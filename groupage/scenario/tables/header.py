"""Find a table's header, and tell which of its cells heads which column."""

import re
from dataclasses import dataclass, field
from typing import Final

from groupage.scenario.problems import Place, Problems, Unreadable, quoted
from groupage.scenario.tables.column import (
    CLOCK_WORDS,
    DATE_WORDS,
    LINES_ABOVE,
    Column,
    Match,
    Rank,
    Schema,
    without_remark,
)
from groupage.scenario.tables.dates import has_clock, time_of_day
from groupage.scenario.tables.grid import Grid
from groupage.scenario.tables.notation import IGNORE, Notation
from groupage.scenario.tables.spelling import nearest, one_of, squash, tidy

_SAMPLE: Final = 200


@dataclass
class Header:
    line: int
    """Its index among the grid's lines."""
    titles: list[str]
    positions: dict[str, tuple[int, ...]] = field(default_factory=dict)
    """By column. A time has two when its date and its time of day stand apart."""
    units: dict[str, str] = field(default_factory=dict)
    """By column, the unit that its header states."""
    tentative: set[str] = field(default_factory=set)
    """The columns that may mean something else than their headers suggest."""


def find_header(
    grid: Grid, schema: Schema, problems: Problems, notation: Notation | None = None
) -> Header:
    known = [known_headers(schema, notation, cells) for _, cells in grid.lines[:LINES_ABOVE]]
    if not any(known):
        fault = "no row has the names of the columns" if known else "the table is empty"
        raise Unreadable(
            f"{fault}; begin it with a header that has {', '.join(schema.required)}",
            row=grid.lines[0][0] if known else 1,
        )
    return _Search(grid, known.index(max(known)), schema, notation, problems).run()


def known_headers(schema: Schema, notation: Notation | None, cells: list[str]) -> int:
    mapped = notation.mapping(schema.name) if notation else []
    theirs = {squash(title) for _, titles in mapped for title in titles}
    own = [cell for cell in cells if not theirs or squash(cell) not in theirs]
    return len(cells) - len(own) + schema.known_headers(own)


class _Search:
    def __init__(
        self, grid: Grid, line: int, schema: Schema, notation: Notation | None, problems: Problems
    ) -> None:
        self._grid, self._schema, self._notation, self._problems = grid, schema, notation, problems
        row, cells = grid.lines[line]
        self._place = Place(grid.name, row)
        self._titles = [tidy(cell) for cell in cells]
        self._header = Header(line, self._titles)
        # By position, the titles that are neither used nor reported yet.
        self._spare = {p: squash(title) for p, title in enumerate(self._titles) if title}
        self._matches: dict[int, Match] = {}

    def run(self) -> Header:
        self._take_mapped()
        self._matches = {
            p: match for p in self._spare if (match := self._schema.match(self._titles[p]))
        }
        self._lend()
        for rank in (Rank.SYNONYM, Rank.VAGUE, Rank.LIKELY):
            for column in self._schema.columns:
                if column.name not in self._header.positions:
                    self._settle(column, rank)
        self._join_dates_and_clocks()
        for column in self._schema.columns:
            # What stands in for a required column cannot be done without.
            if column.name not in self._header.positions:
                self._header.tentative -= set(column.unless)
        self._report()
        return self._header

    def _take(self, match: Match, *positions: int) -> None:
        column, header = match.column, self._header
        header.positions[column.name], header.units[column.name] = positions, match.unit
        guessed = column.newer or match.rank is Rank.LIKELY
        if guessed and match.rank is not Rank.MAPPED and not column.required:
            header.tentative.add(column.name)
        for position in positions:
            self._spare.pop(position, None)

    def _take_mapped(self) -> None:
        for name, titles in self._notation.mapping(self._schema.name) if self._notation else ():
            found: list[int] = []
            for title in titles:
                # Of two columns with one title, the first after the date is its time.
                alike = [p for p, key in self._spare.items() if key == squash(title)]
                after = [p for p in alike if found and p > found[-1]]
                found += alike if name == IGNORE else (after or alike)[:1]
            if name == IGNORE:
                self._spare = {p: key for p, key in self._spare.items() if p not in found}
            elif found and (match := self._schema.match(name)):
                if match.column.name in self._header.positions:
                    continue
                measure, remark = match.column.measure, without_remark(self._titles[found[0]])[1]
                unit = (measure and measure.unit(remark)) or match.unit
                width = 2 if match.column.kind == "time" else 1
                self._take(Match(match.column, Rank.MAPPED, unit), *found[:width])

    def _lend(self) -> None:
        for column in self._schema.columns:
            claimed = column.name in self._header.positions or self._rivals(column, Rank.SYNONYM)
            for position, key in self._spare.items():
                if column.borrows and key == squash(column.borrows) and not claimed:
                    self._matches[position] = Match(column, Rank.SYNONYM)

    def _rivals(self, column: Column, rank: Rank) -> list[int]:
        if rank is Rank.VAGUE:
            return [p for p, key in self._spare.items() if key in column.vague.split()]
        return [p for p in self._spare if self._matches.get(p, ())[:2] == (column, rank)]

    def _settle(self, column: Column, rank: Rank) -> None:
        """Choose among the headers that could all mean one column."""
        rivals = self._rivals(column, rank)
        if not rivals:
            return
        if rank is Rank.VAGUE:
            self._matches.update(dict.fromkeys(rivals, Match(column, rank)))
        proper = [p for p in rivals if self._spare[p] == squash(column.name)]
        if column.kind == "time" and len(rivals) == 2:
            day = [p for p in rivals if self._matches[p].part == "date"] or proper
            clock = [p for p in rivals if self._matches[p].part == "clock"] or proper
            stems = {re.sub("(date|time)$", "", self._spare[p]) for p in rivals}
            alike = len(stems) == 1 or rank is Rank.LIKELY
            if len(day) == len(clock) == 1 and day != clock and alike:
                self._take(self._matches[day[0]], *day, *clock)
                return
        order = {squash(word): n for n, word in enumerate(column.likely.split())}
        chosen, *others = sorted(
            rivals, key=lambda p: (p not in proper, order.get(self._spare[p], len(order)))
        )
        self._take(self._matches[chosen], chosen)
        if len(proper) == 1 or column.name in self._header.tentative:
            return
        for other in others:
            del self._spare[other]
            self._problems.error(
                self._place._replace(column=self._titles[other]),
                f"this column and {quoted(self._titles[chosen])} both mean {column.name!r}; "
                f"rename or delete the one that is not meant{self._or_map(column)}",
            )

    def _join_dates_and_clocks(self) -> None:
        bare = {p: re.sub(r"\d+$", "", squash(title)) for p, title in enumerate(self._titles)}
        single = {
            column: positions[0]
            for column in self._schema.columns
            if column.kind == "time"
            and len(positions := self._header.positions.get(column.name, ())) == 1
        }
        # A bare `Time` is after its date, unless more dates have one before them.
        step = max(
            (1, -1), key=lambda n: sum(bare.get(p + n) in CLOCK_WORDS for p in single.values())
        )
        for column, own in single.items():
            self._join(column, own, bare, step)

    def _join(self, column: Column, own: int, bare: dict[int, str], step: int) -> None:
        """Find the other half of a time: `Time` after `Pickup date`, or `Date` for two times."""
        halves = {p: m.part for p, m in self._matches.items() if m.column is column}
        if self._holds_clocks(own):
            days = [p for p in self._spare if halves.get(p) == "date"]
            before = [p for p in range(own)[::-1] if bare[p] in DATE_WORDS]
            after = [p for p in self._spare if bare[p] in DATE_WORDS]
            pairs = [(day, own) for day in (*days, *before, *after)]
        else:
            clocks = [p for p in self._spare if halves.get(p) in ("clock", "")]
            clocks += [p for p in self._spare if p == own + step and bare[p] in CLOCK_WORDS]
            timed = clocks and all(map(has_clock, self._texts(own)))
            pairs = [(own, clock) for clock in clocks if self._holds_clocks(clock) and not timed]
        for pair in pairs[:1]:
            self._header.positions[column.name] = pair
            for position in pair:
                self._spare.pop(position, None)

    def _holds_clocks(self, position: int) -> bool:
        """Whether most of the column's different texts are times of day."""
        cells = self._texts(position)
        # `15` under `Loading time` is more likely minutes than three o'clock.
        if "load" in squash(self._titles[position]) and all(len(cell) < 3 for cell in cells):
            return False
        sample = sorted(cells)[:: len(cells) // _SAMPLE + 1]
        clocks = sum(time_of_day(cell) is not None for cell in sample)
        return clocks > 0 and 2 * clocks >= len(sample)

    def _texts(self, position: int) -> set[str]:
        lines = self._grid.lines[self._header.line + 1 :]
        return {cell for _, row in lines for cell in row[position : position + 1] if cell.strip()}

    def _report(self) -> None:
        guesses = {position: self._guess(position) for position in self._spare}
        present = self._header.positions
        for column in self._schema.columns:
            if column.required and present.keys().isdisjoint((column.name, *column.unless)):
                suspects = [p for p, guess in guesses.items() if guess is column]
                titles = [quoted(self._titles[p]) for p in suspects]
                fix = f"if {one_of(titles)} is meant, rename it" if titles else "add it"
                self._problems.error(
                    self._place._replace(column=column.name),
                    f"this required column is missing; {fix}{self._or_map(column)}",
                )
                guesses = {p: guess for p, guess in guesses.items() if p not in suspects}
        if guesses:
            named = ", ".join(dict.fromkeys(self._unused(*guess) for guess in guesses.items()))
            these = "these columns are" if len(guesses) > 1 else "this column is"
            self._problems.warn_once(self._place, f"{these} not used: {named}")

    def _unused(self, position: int, guess: Column | None) -> str:
        title = quoted(self._titles[position])
        if guess is None:
            return title
        if taken := self._header.positions.get(guess.name):
            return f"{title} (it means the same as {quoted(self._titles[taken[0]])})"
        return f"{title} (did you mean {guess.name!r}?)"

    def _guess(self, position: int) -> Column | None:
        if match := self._matches.get(position):
            return match.column
        spellings = self._schema.spellings | self._schema.likely
        absent = {k: c for k, c in spellings.items() if c.name not in self._header.positions}
        key, bare = self._spare[position], without_remark(self._titles[position])[0]
        # Two swapped letters are a large part of a short name: `form`, `deu`.
        swapped = next((name for name in absent if sorted(name) == sorted(key)), None)
        within = max(
            (name for name in absent if len(name) > 4 and name in key), key=len, default=""
        )
        return absent.get(swapped or nearest(bare, absent, likeness=0.78) or within)

    def _or_map(self, column: Column) -> str:
        if self._notation is None or self._notation.exact:
            return ""
        setting = f"columns.{self._schema.name}.{column.name}"
        return f", or {self._notation.how_to_set(setting, 'its header')}"
