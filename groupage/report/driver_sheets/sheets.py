"""What a driver's sheet says: the stops of one working day, and the driving between them."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cache, lru_cache
from itertools import groupby
from typing import NamedTuple
from zoneinfo import ZoneInfo

from groupage.ontology.cargo import TOLERANCE
from groupage.ontology.scenario import Location, Settings
from groupage.ontology.units import DAY, MINUTE, NEVER, Moment
from groupage.report.duties import Activity, Duty
from groupage.report.wording import Wording, counted, units
from groupage.schedule.calendar import calendar_of, local_day, on_the_clock


class Line(NamedTuple):
    kind: str
    """An activity's kind, or `stop` for the heading of a stop."""
    times: str
    title: str
    text: str = ""
    limits: str = ""
    """Opening hours, or an order's window."""
    details: Sequence[str] = ()
    """Addresses, contacts, notes, and the other vehicle at a hand-over."""


class Sheet(NamedTuple):
    day: str
    trucks: str
    """For hired trucks: which trip, and how many."""
    figures: Sequence[tuple[str, str]]
    aboard: str
    """What is on the vehicle from the day before."""
    lines: Sequence[Line]


class SheetWriter:
    def __init__(self, settings: Settings, locations: Iterable[Location]) -> None:
        self._settings, self._zone = settings, ZoneInfo(settings.timezone)
        self._places = {location.id: location for location in locations}
        self._words = Wording(settings, self._places.values())
        self._length = cache(self._to_the_minute)
        self._times = lru_cache(maxsize=64)(self._on_the_clock)

    def sheets(self, duty: Duty) -> Iterator[Sheet]:
        aboard: dict[str, float] = {}
        first = duty.trips[0]
        trucks = f"trip {first.id}, {counted(first.count, 'hired truck')}" if first.hired else ""
        for day in self._working_days(duty.activities):
            overnight = ", ".join(f"{order} ({units(amount)})" for order, amount in aboard.items())
            lines = list(self._lines(day, aboard))
            date = local_day(day[0].start, self._zone)
            title = f"{date:%A} {date.day} {date:%B %Y}"
            yield Sheet(title, trucks, self._figures(day, lines), overnight, lines)

    def _working_days(self, activities: Sequence[Activity]) -> Iterator[Sequence[Activity]]:
        """A day ends with a rest, so a night's work is one sheet. With none, midnight ends it."""
        day: list[Activity] = []
        for activity in activities:
            day.append(activity)
            if activity.kind == "rest" or activity is activities[-1]:
                end = activity.start if activity.kind == "rest" else activity.end
                if end - day[0].start <= DAY:
                    yield day
                else:
                    dates = groupby(day, lambda one: local_day(one.start, self._zone))
                    yield from (list(own) for _, own in dates)
                day = []

    def _figures(self, day: Sequence[Activity], lines: Sequence[Line]) -> list[tuple[str, str]]:
        words, start = self._words, day[0].start
        end = max(one.start if one.kind == "rest" else one.end for one in day)
        drives = [one for one in day if one.kind == "drive"]
        km = sum(map(_km, drives))
        figures = {
            "Start": words.when_from(start, start),
            "Finish": words.when_from(end, start),
            "Driving": self._length(sum(one.seconds for one in drives)) if drives else "",
            "Distance": f"{km:,.0f} km" if km else "",
            "Stops": str(sum(line.kind == "stop" for line in lines)),
        }
        return [(name, figure) for name, figure in figures.items() if figure]

    def _lines(self, day: Sequence[Activity], aboard: dict[str, float]) -> Iterator[Line]:
        """Keeps `aboard` up to date."""
        today, previous = day[0].start, None
        for activity in day:
            trip = activity.trip
            starts_here = activity.kind == "drive" and activity.start == trip.depart
            place = trip.origin if starts_here else activity.place
            if place is not None and place != previous:
                yield self._stop(place, activity.start, today)
            previous = activity.place
            times = self._times(activity.start, activity.end, today)
            if activity.ride:
                order, sign = activity.ride.order.id, 1 if activity.kind == "load" else -1
                aboard[order] = aboard.get(order, 0) + sign * activity.ride.quantity
                if abs(aboard[order]) < TOLERANCE:
                    del aboard[order]
                yield self._handling(activity, times, today)
            elif activity.kind == "drive":
                yield self._drive(activity, times, sum(aboard.values()))
                if activity.end == trip.arrive:
                    previous = trip.destination
                    yield self._stop(previous, activity.end, today)
            elif activity.kind == "rest":
                until = f"until {self._words.when(activity.end)}"
                where = "on the road, " if place is None else ""
                yield Line("rest", self._times(activity.start, 0, today), "Rest", where + until)
            elif activity.seconds >= MINUTE:
                length = self._length(activity.seconds) + (" on the road" if place is None else "")
                yield Line(activity.kind, times, activity.kind.capitalize(), length)

    def _stop(self, id: str, arrival: Moment, today: Moment) -> Line:
        place = self._places.get(id) or Location(id)
        return Line(
            "stop",
            self._times(arrival, arrival, today),
            place.name or id,
            f"({id})" if place.name and place.name != id else "",
            self._opening_hours(place, arrival),
            [text for text in (place.address, place.contact, place.note) if text],
        )

    def _opening_hours(self, place: Location, moment: Moment) -> str:
        calendar = calendar_of(place.open, self._settings)
        if calendar is None:
            return ""
        date = local_day(moment, self._zone)
        dawn, dusk = (on_the_clock(date, clock, self._zone) for clock in (0, DAY))
        periods = [p for p in calendar.periods(dawn, dusk) if p.start < dusk and p.end > dawn]
        told = [
            f"{self._words.when(max(dawn, period.start))[-5:]}\N{EN DASH}"
            + ("24:00" if period.end >= dusk else self._words.when(period.end)[-5:])
            for period in periods
        ]
        return f"open {', '.join(told)}" if told else "closed that day"

    def _drive(self, drive: Activity, times: str, load: float) -> Line:
        trip, km = drive.trip, _km(drive)
        facts = [self._length(drive.seconds), f"{km:,.0f} km" if km >= 0.5 else ""]
        facts.append(f"{units(load)} aboard" if load else "empty")
        way = "to" if drive.end == trip.arrive else "towards"
        text = f"{way} {self._words.place(trip.destination)} · {', '.join(filter(None, facts))}"
        return Line("drive", times, "Drive", text)

    def _handling(self, activity: Activity, times: str, today: Moment) -> Line:
        ride, words, other = activity.ride, self._words, activity.other_trip
        assert ride is not None
        order, loads = ride.order, activity.kind == "load"
        share = f" of {units(order.quantity)}" if ride.quantity < order.quantity - TOLERANCE else ""
        weight = f"{ride.weight_kg:,.0f} kg" if ride.weight_kg else ""
        facts = [units(ride.quantity) + share, order.product, weight, order.shipper]
        if other:
            vehicle = words.vehicle(other.carrier, other.vehicle)
            window = ""
            details = [
                f"Take over from {vehicle}, which arrives {words.when_from(other.arrive, today)}"
                if loads
                else f"Hand over to {vehicle}, which leaves {words.when_from(other.depart, today)}"
            ]
        elif loads:
            window = self._window({"ready": order.ready, "by": order.pickup_by}, today)
            details = [order.pickup_address, order.pickup_contact]
        else:
            limits = {"from": order.deliver_from, "by": order.deliver_by}
            limits |= {"due": order.due} if order.due < order.deliver_by else {}
            window = self._window(limits, today)
            details = [order.delivery_address, order.delivery_contact]
        return Line(
            activity.kind,
            times,
            f"{activity.kind.capitalize()} {order.id}",
            ", ".join(filter(None, facts)),
            window,
            list(filter(None, (*details, order.note))),
        )

    def _window(self, limits: dict[str, Moment], today: Moment) -> str:
        told = self._words.when_from
        return ", ".join([f"{k} {told(at, today)}" for k, at in limits.items() if 0 < at < NEVER])

    def _on_the_clock(self, start: Moment, end: Moment, today: Moment) -> str:
        """On the clock, with the weekday once it is no longer that of the sheet."""
        begins, ends = self._words.when(start), self._words.when(max(start, end))
        day = "" if begins[:-5] == self._words.when(today)[:-5] else begins[:4]
        return day + begins[-5:] + (f"\N{EN DASH}{ends[-5:]}" if ends != begins else "")

    def _to_the_minute(self, seconds: int) -> str:
        return self._words.duration(max(1, round(seconds / MINUTE)) * MINUTE)


def _km(drive: Activity) -> float:
    """The trip's distance, shared among its spells of driving by their length."""
    trip = drive.trip
    driving = trip.arrive - trip.depart - sum(pause.seconds for pause in trip.pauses)
    return trip.km * drive.seconds / driving
