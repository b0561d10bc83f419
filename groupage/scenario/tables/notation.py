"""What a user may state about how the files are written, where the files leave it open."""

from dataclasses import dataclass
from typing import Final, Literal, NamedTuple, TypeAlias
from zoneinfo import ZoneInfo

DateOrder: TypeAlias = Literal["day-first", "month-first"]
DecimalMark: TypeAlias = Literal["point", "comma"]
ClockChange: TypeAlias = Literal["earlier", "later"]

IGNORE: Final = "ignore"


class Mapped(NamedTuple):
    """A user's statement that a header of theirs is to be read as another, or ignored."""

    table: str
    """Empty for every table."""
    name: str
    titles: tuple[str, ...]


@dataclass(frozen=True)
class Notation:
    zone: ZoneInfo
    date_order: DateOrder | None = None
    decimal: DecimalMark | None = None
    clock_change: ClockChange | None = None
    encoding: str | None = None
    in_workbook: bool = False
    exact: bool = False
    """A program wrote the files, so every header means what it says."""
    columns: tuple[Mapped, ...] = ()

    def mapping(self, table: str) -> list[tuple[str, tuple[str, ...]]]:
        """The names that the user gives to headers of this table, each with those headers."""
        return [(one.name, one.titles) for one in self.columns if one.table in ("", table)]

    def how_to_set(self, setting: str, *values: str) -> str:
        choices = " or ".join(f'"{value}"' for value in values)
        home = "on the settings sheet" if self.in_workbook else "in scenario.toml"
        return f"set {setting} = {choices} {home}"
