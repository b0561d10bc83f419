"""What a user may state about how the files are written, where the files leave it open."""

from dataclasses import dataclass
from typing import Literal, TypeAlias
from zoneinfo import ZoneInfo

DateOrder: TypeAlias = Literal["day-first", "month-first"]
DecimalMark: TypeAlias = Literal["point", "comma"]
ClockChange: TypeAlias = Literal["earlier", "later"]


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

    def how_to_set(self, setting: str, *values: str) -> str:
        choices = " or ".join(f'"{value}"' for value in values)
        home = "on the settings sheet" if self.in_workbook else "in scenario.toml"
        return f"set {setting} = {choices} {home}"
