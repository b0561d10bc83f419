"""The commands of `groupage fleet` for a dispatcher's day: events, locks, declines and changes."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TypeAlias

import typer

from groupage.cli.inputs import AsJson, show, warn
from groupage.cli.parties import ConfigPath
from groupage.report.wording import printable

if TYPE_CHECKING:
    from groupage.deployment.pages.carrier import CarrierOffice
    from groupage.ontology.tracking import EventKind
    from groupage.report.api import Acknowledgement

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


@contextmanager
def office_of(config: Path) -> Iterator["CarrierOffice"]:
    """The commands do what the carrier's API does, without the running carrier."""
    from groupage.deployment.config import CarrierConfig, read_config
    from groupage.deployment.holdings import network_of, open_store, own_carrier
    from groupage.deployment.pages.carrier import CarrierOffice

    stated = read_config(config, CarrierConfig)
    network = network_of(stated)
    carrier = own_carrier(stated, *network)
    with open_store(stated) as store:
        yield CarrierOffice(stated, store, lambda: network, lambda: carrier)


def confirm(office: "CarrierOffice", done: "Acknowledgement") -> None:
    """Say what is stored, and warn if the platform cannot hear of it."""
    typer.echo(printable(done.message))
    if fault := office.health().fault:
        warn(f"this is stored, but the platform cannot hear of it yet: {fault}.")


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
    from groupage.deployment.pages.carrier_forms import DeclineForm

    with office_of(config) as office:
        confirm(office, office.decline(DeclineForm(order)))


def take_back(
    config: ConfigPath,
    number: Annotated[int, typer.Argument(help="As `groupage fleet reports` lists it.")],
) -> None:
    """Take back a wrong pickup, delivery, delay, breakdown or decline."""
    from groupage.deployment.pages.carrier_forms import TakeBackForm

    with office_of(config) as office:
        confirm(office, office.take_back(TakeBackForm(number)))


def reports(config: ConfigPath, as_json: AsJson = False) -> None:
    """List what has been reported, with the numbers to take a report back by."""
    from groupage.deployment.pages.records import report_lines

    with office_of(config) as office:
        found = office.reports()
    show(found, report_lines(found, office.words), as_json)


def changes(config: ConfigPath, as_json: AsJson = False) -> None:
    """List what the waves have changed in the carrier's work, oldest first."""
    from groupage.deployment.pages.records import change_lines

    with office_of(config) as office:
        found = office.changes()
    show(found, change_lines(found, office.words), as_json)


def _report_event(
    config: Path, kind: "EventKind", order: str, at: str | None, signed_by: str, vehicle: str | None
) -> None:
    from groupage.deployment.pages.carrier_forms import EventForm

    with office_of(config) as office:
        confirm(office, office.event(EventForm(kind, order, at, signed_by, vehicle)))


def _lock(config: Path, vehicle: str, day: str, locked: bool) -> None:
    from groupage.deployment.pages.carrier_forms import LockForm

    with office_of(config) as office:
        confirm(office, office.lock(LockForm(vehicle, day, locked)))
