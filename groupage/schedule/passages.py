"""When a load can get along a leg, going by what is advertised."""

from groupage.ontology.adverts import Passage
from groupage.ontology.scenario import Run
from groupage.ontology.units import DAY, NEVER, Moment, Seconds
from groupage.schedule.departures import Departures


class Timing:
    def __init__(self, passage: Passage, timezone: str) -> None:
        self.passage = passage
        self.shortest: Seconds = min(map(self._length, passage.runs), default=passage.seconds)
        self._departures = None
        if passage.runs:
            self._departures = Departures(
                passage.runs, self._length, timezone, passage.opens, passage.closes
            )

    def arrival(self, ready: Moment) -> Moment:
        """The earliest; NEVER if it can no longer be travelled."""
        if ready >= NEVER:
            return NEVER
        if self._departures:
            return self._departures.earliest_arrival(ready)
        passage = self.passage
        arrive = (ready if ready > passage.opens else passage.opens) + passage.seconds
        return arrive if arrive <= passage.closes else NEVER

    def leave_by(self, deadline: Moment) -> Moment:
        """The last departure that arrives by the deadline; 0 if none does."""
        if self._departures:
            return self._departures.latest_departure(deadline)
        depart = min(deadline, self.passage.closes) - self.passage.seconds
        return depart if depart >= self.passage.opens else 0

    def _length(self, run: Run) -> Seconds:
        if run.arrival is None:
            return self.passage.seconds
        length = run.arrival - run.departure
        return length if run.days is None else length % DAY or DAY
