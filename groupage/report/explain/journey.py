"""A part's way through the plan: its trips, and what happens to it before and after each."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Final, Literal, NamedTuple

from groupage.ontology.plan import Outcome, Part, Plan, Trip
from groupage.ontology.scenario import Location, Order, Settings
from groupage.ontology.units import Moment, Seconds, Span
from groupage.report.duties import pause_kind
from groupage.report.rides import Rides
from groupage.report.wording import Wording, counted, listed
from groupage.schedule.handling import sites_of

MOST_TRIPS_TOLD: Final = 3
"""A longer ride on one vehicle is a tour, and is told in one sentence."""


class Stage(NamedTuple):
    """One trip of a part, with the stay before it."""

    trip: Trip
    boarding: Literal["pick-up", "hand-over", "aboard"]
    since: Moment
    """When the stay begins."""
    transfer: Seconds
    """What the change of vehicle takes, between unloading and loading."""
    loading: Span | None
    unloading: Span | None
    """Each is None if the part stays aboard."""

    @property
    def handling(self) -> Seconds:
        return self.transfer + (self.loading.seconds if self.loading else 0)

    @property
    def wait(self) -> Seconds:
        """The rest of the stay."""
        return self.trip.depart - self.since - self.handling


class Journeys:
    def __init__(self, settings: Settings, plan: Plan, locations: Sequence[Location]) -> None:
        self._rides = Rides(plan)
        self._sites = sites_of(settings, locations)

    def trips(self, outcome: Outcome) -> Iterator[Trip]:
        return (self._rides.trips[trip] for part in outcome.parts for trip in part.trips)

    def stages(self, order: Order, part: Part) -> list[Stage]:
        stages, since = [], order.ready
        for ride in self._rides.of(order, part):
            for trip in ride.trips:
                unloading = ride.unloading if trip is ride.trips[-1] else None
                if trip is not ride.trips[0]:
                    stages.append(Stage(trip, "aboard", since, 0, None, unloading))
                elif ride.before is None:
                    stages.append(Stage(trip, "pick-up", since, 0, ride.loading, unloading))
                else:
                    site = self._sites.get(trip.origin)
                    transfer = min(trip.depart - since, site.location.transfer_time if site else 0)
                    stages.append(
                        Stage(trip, "hand-over", since, transfer, ride.loading, unloading)
                    )
                since = unloading.end if unloading else trip.arrive
        return stages

    def opens(self, place: str, moment: Moment) -> Moment:
        """The moment itself if the place is open then."""
        return self._sites[place].next_open(moment) if place in self._sites else moment


def tell_journey(stages: Sequence[Stage], words: Wording) -> Iterator[str]:
    boardings = [n for n, stage in enumerate(stages) if stage.boarding != "aboard"]
    for first, after in zip(boardings, [*boardings[1:], len(stages)], strict=True):
        ride = stages[first:after]
        for told in [ride] if len(ride) > MOST_TRIPS_TOLD else [[stage] for stage in ride]:
            sentences = (
                _tell_stay(told[0], words),
                _tell_trips([stage.trip for stage in told], words),
                _tell_unloading(told[-1], words),
            )
            yield from filter(None, sentences)


def _tell_stay(stage: Stage, words: Wording) -> str:
    place, wait, loading = words.place(stage.trip.origin), words.duration(stage.wait), stage.loading
    if stage.boarding == "aboard":
        return f"It stays aboard at {place}" + (f" for {wait}." if stage.wait else ".")
    if stage.boarding == "pick-up":
        told = f"It waits {wait} at {place}." if stage.wait else ""
    else:
        takes = f", which takes {words.duration(stage.transfer)}" if stage.transfer else ""
        told = f"It changes vehicle at {place}{takes}"
        told += f", and waits {wait}." if stage.wait else "."
    if loading and (loading.seconds or loading.start < stage.trip.depart):
        told += f" It is loaded {words.span(loading.start, loading.end)}."
    return told.strip()


def _tell_trips(trips: Sequence[Trip], words: Wording) -> str:
    first, last = trips[0], trips[-1]
    told = (
        f"{words.vehicle(first.carrier, first.vehicle)} leaves {words.place(first.origin)} "
        f"{words.when(first.depart)} and reaches {words.place(last.destination)} "
        f"{words.when(last.arrive)}"
    )
    if stops := [words.place(trip.origin) for trip in trips[1:]]:
        told += f", after {counted(len(stops), 'other stop')}: {listed(stops, 5)}"
    lengths = sorted(pause.seconds for trip in trips for pause in trip.pauses)
    pauses = [
        f"a {kind} of {words.duration(own[0])}"
        if len(own) == 1
        else f"{counted(len(own), kind)} of {words.duration(sum(own))} in all"
        for kind, own in ((kind, list(own)) for kind, own in groupby(lengths, pause_kind))
    ]
    return f"{told}." + (f" On the road the driver takes {listed(pauses)}." if pauses else "")


def _tell_unloading(stage: Stage, words: Wording) -> str:
    unloading, arrival = stage.unloading, stage.trip.arrive
    if unloading is None or unloading.end == arrival:
        return ""
    wait = unloading.start - arrival
    after = f", {words.duration(wait)} after the arrival" if wait else ""
    return f"It is unloaded {words.span(unloading.start, unloading.end)}{after}."
