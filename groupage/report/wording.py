"""How times, amounts, places and users' text are written in a sentence."""

from collections.abc import Iterable, Sequence
from datetime import date, datetime
from functools import cache, lru_cache
from zoneinfo import ZoneInfo

from groupage.ontology.scenario import Location, Settings
from groupage.ontology.units import DAY, HOUR, MINUTE, NEVER, Moment, Seconds


def printable(line: str) -> str:
    """Users' text must not start a new line or steer the terminal."""
    return "".join(c if c.isprintable() else " " if c.isspace() else repr(c)[1:-1] for c in line)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(names: Sequence[str], most: int = 3) -> str:
    """As in "A, B and C", or "A, B, C and 4 more"."""
    shown = [*names[:most], f"{len(names) - most:,} more"] if len(names) > most else names
    return " and ".join(filter(None, (", ".join(shown[:-1]), *shown[-1:])))


@lru_cache(maxsize=4096)
def units(quantity: float) -> str:
    amount = f"{quantity:,.3f}".rstrip("0").rstrip(".")
    return f"{amount} unit" if quantity == 1 else f"{amount} units"


def duration(seconds: Seconds) -> str:
    if seconds < MINUTE:
        return f"{seconds} s"
    days, rest = divmod(seconds, DAY) if seconds >= 2 * DAY else (0, seconds)
    hours, rest = divmod(rest, HOUR)
    scales = ((days, "d"), (hours, "h"), (0 if days else rest // MINUTE, "min"))
    return " ".join(f"{amount} {unit}" for amount, unit in scales if amount)


@lru_cache(maxsize=4096)
def _date(day: date) -> str:
    return f"{day:%a} {day.day} {day:%b}"


class Wording:
    """One scenario's zone, currency and names. Cached, as a large plan repeats them often."""

    def __init__(self, settings: Settings, locations: Iterable[Location]) -> None:
        self._zone = ZoneInfo(settings.timezone)
        self._currency = settings.currency
        self._names = {location.id: location.name or location.id for location in locations}
        self.when = cache(self._when)
        self.money = cache(self._money)
        self.duration = cache(duration)

    def place(self, location: str) -> str:
        return self._names.get(location, location)

    def way(self, stops: Iterable[str]) -> str:
        return " → ".join(map(self.place, stops))

    @staticmethod
    def vehicle(carrier: str, vehicle: str) -> str:
        return f"{vehicle} ({carrier})"

    def dated(self, moment: Moment) -> datetime:
        return datetime.fromtimestamp(moment, self._zone)

    def dated_if(self, moment: Moment | None) -> datetime | None:
        """None for a moment that is not stated, or is never."""
        return self.dated(moment) if moment and moment < NEVER else None

    def when_from(self, moment: Moment, reference: Moment) -> str:
        """The time alone if the day is that of the reference."""
        told = self.when(moment)
        return told[-5:] if told[:-5] == self.when(reference)[:-5] else told

    def day(self, moment: Moment) -> str:
        return self.when(moment)[:-6]

    def span(self, start: Moment, end: Moment) -> str:
        return self.when(start) + (f" to {self.when_from(end, start)}" if end > start else "")

    def _when(self, moment: Moment) -> str:
        local = self.dated(moment)
        return f"{_date(local.date())} {local.hour:02}:{local.minute:02}"

    def _money(self, amount: float, decimals: int = 2) -> str:
        return f"{amount:,.{decimals}f} {self._currency}".rstrip()
