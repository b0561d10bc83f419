"""What a carrier stores: its commitments, those it has prepared, its reports and its changes."""

from collections.abc import Iterable

from groupage.deployment.carrier.commitments import Commitments
from groupage.deployment.carrier.events import Sighting
from groupage.deployment.carrier.incidents import Incident
from groupage.deployment.carrier.journal import Reassignment, Report, reassignments
from groupage.deployment.store import Shelf, Store
from groupage.ontology.units import Moment


class CarrierBooks:
    """Nothing is cached, since the carrier's commands write here while its agent runs."""

    def __init__(self, store: Store) -> None:
        self.store = store
        self._commitments: Shelf[Commitments] = store.shelf("commitments", Commitments)
        self._incidents: Shelf[Incident] = store.shelf("incidents", Incident)
        self.reports: Shelf[Report] = store.shelf("reports", Report)
        """By number."""
        self.reassignments: Shelf[Reassignment] = store.shelf("changes", Reassignment)
        self._unsent: Shelf[Report] = store.shelf("unsent", Report)
        self._numbers: Shelf[int] = store.shelf("numbers", int)

    def committed(self) -> Commitments:
        return self._commitments.get("committed") or Commitments()

    def prepared(self) -> Commitments | None:
        return self._commitments.get("prepared")

    def committed_wave(self) -> int:
        return self._number("committed")

    def prepared_wave(self) -> int:
        """The wave whose fate only the platform knows; 0 if there is none."""
        return self._number("prepared")

    def prepare(self, commitments: Commitments) -> None:
        with self.store.transaction():
            self._commitments.put("prepared", commitments)
            self._numbers.put("prepared", commitments.wave)

    def settle(self, closed: int, committed: int, now: Moment | None = None) -> Commitments | None:
        """Apply the platform's word, however old or repeated. Returns what takes effect by it."""
        wave = self.prepared_wave()
        if not wave or wave > max(closed, committed):
            return None
        with self.store.transaction():
            prepared = self._commitments.get("prepared") if wave == committed else None
            if prepared:
                self.commit(prepared, now)
            self._commitments.remove("prepared")
            self._numbers.remove("prepared")
        return prepared

    def commit(self, commitments: Commitments, now: Moment | None = None) -> None:
        """With `now`, what it changes is entered in the list of changes."""
        with self.store.transaction():
            for one in reassignments(self.committed(), commitments, now) if now else ():
                self.reassignments.put(f"{commitments.wave} {one.order}", one)
            self._commitments.put("committed", commitments)
            self._numbers.put("committed", commitments.wave)
            for number in self.incidents():
                if number <= commitments.incidents:
                    self._incidents.remove(str(number))

    def incidents(self) -> dict[int, Incident]:
        """Those that no wave has worked in yet."""
        return {int(number): incident for number, incident in self._incidents.all().items()}

    def next_number(self) -> int:
        """Of the next report. Incidents and events are counted together."""
        return self._number("incidents") + 1

    def number_after(self, number: int) -> None:
        """No later report gets this number or a lower one."""
        self._numbers.put("incidents", max(number, self._number("incidents")))

    def file(self, report: Report) -> None:
        """Store a new report for the platform, or note that an earlier one is taken back."""
        key = str(report.number)
        with self.store.transaction():
            self.number_after(report.number)
            self.reports.put(key, report)
            if report.sighting:
                self._unsent.put(key, report)
            elif report.incident and not report.taken_back:
                self._incidents.put(key, report.incident)

    def sightings(self) -> list[Sighting]:
        """The events that stand, oldest report first."""
        return [x.sighting for x in self.reports.all().values() if x.sighting and not x.taken_back]

    def unsent(self, most: int = -1) -> list[Report]:
        """Events, and events taken back, that the platform has not acknowledged."""
        return list(self._unsent.all(most).values())

    def acknowledge(self, sent: Iterable[Report]) -> None:
        with self.store.transaction():
            for report in sent:
                if self._unsent.get(str(report.number)) == report:
                    self._unsent.remove(str(report.number))

    def forget(self, before: Moment) -> None:
        """Drop older reports and changes."""
        for shelf in (self.reports, self.reassignments):
            if any(one.at < before for one in shelf.all(1).values()):
                with self.store.transaction():
                    for key in (key for key, one in shelf.all().items() if one.at < before):
                        shelf.remove(key)

    def has_left(self) -> bool:
        return bool(self._number("left"))

    def set_left(self, left: bool) -> None:
        self._numbers.put("left", int(left))

    def start(self) -> Moment:
        """From which the platform's waves number the departures of timetables."""
        return self._number("start")

    def set_start(self, start: Moment) -> None:
        if start != self.start():
            self._numbers.put("start", start)

    def clock_offset(self) -> int:
        """The platform's clock less this machine's, in seconds."""
        return self._number("clock-offset")

    def set_clock_offset(self, offset: int) -> None:
        # Anything less is the time that a message takes, and not worth a write.
        if abs(offset - self.clock_offset()) > 5:
            self._numbers.put("clock-offset", offset)

    def _number(self, name: str) -> int:
        return self._numbers.get(name) or 0
