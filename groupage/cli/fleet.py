"""`groupage fleet`"""

from pathlib import Path
from typing import Annotated, TypeAlias

import typer

from groupage.cli import dispatching
from groupage.cli.dispatching import VehicleId, confirm, office_of
from groupage.cli.inputs import AsJson, show
from groupage.cli.parties import ConfigPath

OrderAboard: TypeAlias = Annotated[
    str | None, typer.Option(help="For hired trucks: an order on the one meant.", metavar="ID")
]
Ago: TypeAlias = Annotated[
    float, typer.Option(help="It happened this many minutes ago.", metavar="MINUTES")
]

fleet = typer.Typer(
    help="Show a carrier's tours, and report what happens to them.", no_args_is_help=True
)
for command in (
    *(dispatching.changes, dispatching.picked_up, dispatching.delivered, dispatching.lock),
    *(dispatching.unlock, dispatching.decline, dispatching.reports, dispatching.take_back),
):
    fleet.command()(command)


@fleet.command()
def tours(config: ConfigPath, as_json: AsJson = False) -> None:
    """Show each vehicle's trips, with what it loads and unloads."""
    from groupage.deployment.pages.tours import tour_lines

    with office_of(config) as office:
        found = office.tours()
    show(found, tour_lines(found, office.words), as_json)


@fleet.command()
def delay(
    config: ConfigPath,
    vehicle: VehicleId,
    minutes: Annotated[
        float | None, typer.Option(help="It arrives this much later.", metavar="N")
    ] = None,
    coefficient: Annotated[
        float | None, typer.Option(help="Its coefficient for the rest of the trip.", metavar="X")
    ] = None,
    order: OrderAboard = None,
    ago: Ago = 0,
) -> None:
    """Report that the trip under way, or else the next one, is late."""
    from groupage.deployment.pages.carrier_forms import DelayForm

    with office_of(config) as office:
        confirm(office, office.delay(DelayForm(vehicle, minutes, coefficient, order, ago)))


@fleet.command()
def breakdown(
    config: ConfigPath,
    vehicle: VehicleId,
    hours: Annotated[
        float | None,
        typer.Option(help="How long it is out.", show_default="until repaired", metavar="N"),
    ] = None,
    at: Annotated[
        str | None,
        typer.Option(
            help="The end of its trip to which the loads are brought.",
            show_default="where it set out",
            metavar="PLACE",
        ),
    ] = None,
    recovery: Annotated[
        float, typer.Option(help="How long it takes to bring them there.", metavar="MINUTES")
    ] = 60,
    order: OrderAboard = None,
    ago: Ago = 0,
) -> None:
    """Take a vehicle out of service, and find its loads another way."""
    from groupage.deployment.pages.carrier_forms import BreakdownForm

    with office_of(config) as office:
        confirm(office, office.breakdown(BreakdownForm(vehicle, hours, at, recovery, order, ago)))


@fleet.command()
def repaired(config: ConfigPath, vehicle: VehicleId) -> None:
    """Put a vehicle back in service, at the place where it was brought."""
    from groupage.deployment.pages.carrier_forms import RepairForm

    with office_of(config) as office:
        confirm(office, office.repair(RepairForm(vehicle)))


@fleet.command()
def leave(config: ConfigPath) -> None:
    """Take no new loads. What is booked stays booked."""
    _set_left(config, True, "It takes no new loads. Keep it running until its last trip is over.")


@fleet.command()
def join(config: ConfigPath) -> None:
    """Take new loads again, after leaving."""
    _set_left(config, False, "It bids again from the next wave.")


def _set_left(config: Path, left: bool, said: str) -> None:
    from groupage.report.api import Acknowledgement

    with office_of(config) as office:
        office.books.set_left(left)
        confirm(office, Acknowledgement(said))
