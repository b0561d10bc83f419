"""The commands of `groupage fleet` for a dispatcher's day: events, locks, declines and changes."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, NamedTuple, TypeAlias

import typer

from groupage.cli.inputs import warn
from groupage.cli.parties import ConfigPath
from groupage.ontology.errors import InputError
from groupage.ontology.units import Moment

if TYPE_CHECKING:
    from groupage.deployment.carrier.books import CarrierBooks
    from groupage.deployment.carrier.journal import Report
    from groupage.ontology.scenario import Carrier
    from groupage.ontology.tracking import ChangeNote, EventKind
    from groupage.report.wording import Wording

VehicleId: TypeAlias = Annotated[str, typer.Argument(help="Its id in vehicles.csv.")]
OrderId: TypeAlias = Annotated[str, typer.Argument(help="Its id, as on the run sheets.")]
Day: TypeAlias = Annotated[str, typer.Argument(help="Like 2027-03-01, or today or tomorrow.")]
At: TypeAlias = Annotated[
    str | None,
    typer.Option(help="Like 14:05, or 2027-03-01 14:05.", show_default="now", metavar="TIME"),
]
SignedBy: TypeAlias = Annotated[str, typer.Option(help="Who signed for it.", metavar="NAME")]
OnVehicle: TypeAlias = Annotated[
    str | None, typer.Option(help="If the order rides several: the one meant.", metavar="ID")
]


class Office(NamedTuple):
    """What a dispatcher's command works with."""

    books: "CarrierBooks"
    carrier: "Carrier"
    words: "Wording"
    timezone: str
    now: Moment

    def confirm(self, text: str) -> None:
        """Say what is stored, and warn if the platform cannot hear of it."""
        from groupage.deployment.vitals import read_vitals
        from groupage.report.wording import printable

        typer.echo(printable(text))
        vitals = read_vitals(self.books.store)
        if fault := (vitals.fault if vitals else "the carrier is not running"):
            warn(f"this is stored, but the platform cannot hear of it yet: {fault}.")

    def confirm_report(self, report: "Report") -> None:
        self.confirm(f"{report.text(self.words)} This is report {report.number}.")


@contextmanager
def office_of(config: Path) -> Iterator[Office]:
    from groupage.deployment.carrier.books import CarrierBooks
    from groupage.deployment.carrier.reporting import platform_time
    from groupage.deployment.config import CarrierConfig, read_config
    from groupage.deployment.holdings import network_of, open_store, own_carrier
    from groupage.report.wording import Wording

    stated = read_config(config, CarrierConfig)
    settings, locations = network_of(stated)
    carrier, words = own_carrier(stated, settings, locations), Wording(settings, locations)
    with open_store(stated) as store:
        books = CarrierBooks(store)
        yield Office(books, carrier, words, settings.timezone, platform_time(books))


def picked_up(
    config: ConfigPath,
    order: OrderId,
    at: At = None,
    signed_by: SignedBy = "",
    vehicle: OnVehicle = None,
) -> None:
    """Report that an order is loaded."""
    _report_event(config, "picked-up", order, at, signed_by, vehicle)


def delivered(
    config: ConfigPath,
    order: OrderId,
    at: At = None,
    signed_by: SignedBy = "",
    vehicle: OnVehicle = None,
) -> None:
    """Report that an order is unloaded, at its destination or at a hub."""
    _report_event(config, "delivered", order, at, signed_by, vehicle)


def lock(config: ConfigPath, vehicle: VehicleId, day: Day) -> None:
    """Keep a vehicle's day as it is: no load is added to it or moved."""
    _lock(config, vehicle, day, True)


def unlock(config: ConfigPath, vehicle: VehicleId, day: Day) -> None:
    """Open a locked day to the waves again."""
    _lock(config, vehicle, day, False)


def decline(config: ConfigPath, order: OrderId) -> None:
    """Give back an order that is not loaded yet. It goes to the other carriers."""
    from groupage.deployment.carrier import reporting

    with office_of(config) as office:
        office.confirm_report(reporting.decline(office.books, office.carrier, order, office.now))


def take_back(
    config: ConfigPath,
    number: Annotated[int, typer.Argument(help="As `groupage fleet reports` lists it.")],
) -> None:
    """Take back a wrong pickup, delivery, delay, breakdown or decline."""
    from groupage.deployment.carrier import reporting

    with office_of(config) as office:
        report = reporting.take_back(office.books, office.carrier, number, office.now)
        office.confirm(f"Report {number} is taken back. It said: {report.text(office.words)}")


def reports(config: ConfigPath) -> None:
    """List what has been reported, with the numbers to take a report back by."""
    from groupage.report.wording import printable

    with office_of(config) as office:
        words, filed = office.words, office.books.reports.all().values()
    for one in filed:
        note = " (taken back)" if one.taken_back else ""
        typer.echo(printable(f"{one.number:>4}  {words.when(one.at)}  {one.text(words)}{note}"))
    if not filed:
        typer.echo("Nothing has been reported yet.")


def changes(config: ConfigPath) -> None:
    """List what the waves have changed in the carrier's work, oldest first."""
    from groupage.deployment.carrier import reporting

    with office_of(config) as office:
        show_changes(reporting.changes(office.books, office.words), office.words)


def show_changes(notes: "Iterable[ChangeNote]", words: "Wording") -> None:
    from groupage.report.wording import printable

    lines = [printable(f"{words.when(note.at)}  {note.order}: {note.text}") for note in notes]
    typer.echo("\n".join(lines) or "Nothing has changed yet.")


def _report_event(
    config: Path, kind: "EventKind", order: str, at: str | None, signed_by: str, vehicle: str | None
) -> None:
    from groupage.deployment.carrier.reporting import report_event
    from groupage.deployment.carrier.typed_times import read_moment

    with office_of(config) as office:
        books, carrier, _, timezone, now = office
        try:
            moment = None if at is None else read_moment(at, now, timezone)
        except InputError as error:
            raise InputError(f"--at: {error}") from error
        office.confirm_report(
            report_event(
                books, carrier, kind, order, now, at=moment, signed_by=signed_by, vehicle=vehicle
            )
        )


def _lock(config: Path, vehicle: str, day: str, locked: bool) -> None:
    from groupage.deployment.carrier import reporting
    from groupage.deployment.carrier.typed_times import read_day

    with office_of(config) as office:
        books, carrier, words, timezone, now = office
        span = read_day(day, now, timezone)
        office.confirm(reporting.lock(books, carrier, vehicle, span, now, locked).text(words))
