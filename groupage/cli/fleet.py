"""`groupage fleet`"""

import math
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Final, TypeAlias

import typer

from groupage.cli import dispatching
from groupage.cli.dispatching import VehicleId, office_of
from groupage.cli.parties import ConfigPath
from groupage.ontology.errors import InputError
from groupage.ontology.units import HOUR, MINUTE, NEVER, Moment, Seconds

if TYPE_CHECKING:
    from groupage.deployment.carrier.incidents import Incident

MOST: Final = 10_000
"""Of minutes, hours or a coefficient. More is a slip."""

OrderAboard: TypeAlias = Annotated[
    str | None, typer.Option(help="For hired trucks: an order on the one meant.", metavar="ID")
]
Ago: TypeAlias = Annotated[
    float, typer.Option(help="It happened this many minutes ago.", metavar="MINUTES")
]

fleet = typer.Typer(
    help="Report a carrier's events, delays and breakdowns; lock, decline, leave and join.",
    no_args_is_help=True,
)
for command in (
    *(dispatching.changes, dispatching.picked_up, dispatching.delivered, dispatching.lock),
    *(dispatching.unlock, dispatching.decline, dispatching.reports, dispatching.take_back),
):
    fleet.command()(command)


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
    from groupage.deployment.carrier.incidents import Delay

    if (minutes is None) == (coefficient is None):
        raise InputError("Give either --minutes or --coefficient.")
    seconds = _seconds("--minutes", minutes or 0, MINUTE)
    if coefficient is not None:
        _seconds("--coefficient", coefficient, 1)
    elif not seconds:
        raise InputError("--minutes must be above 0.")
    _report(config, ago, lambda moment: Delay(vehicle, moment, seconds, coefficient, order))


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
    from groupage.deployment.carrier.incidents import Breakdown

    out = None if hours is None else _seconds("--hours", hours, HOUR)
    towing = _seconds("--recovery", recovery, MINUTE)

    def incident(moment: Moment) -> Breakdown:
        return Breakdown(vehicle, moment, NEVER if out is None else moment + out, towing, at, order)

    _report(config, ago, incident)


@fleet.command()
def repaired(config: ConfigPath, vehicle: VehicleId) -> None:
    """Put a vehicle back in service, at the place where it was brought."""
    from groupage.deployment.carrier.incidents import Repair

    _report(config, 0, lambda moment: Repair(vehicle, moment))


@fleet.command()
def leave(config: ConfigPath) -> None:
    """Take no new loads. What is booked stays booked."""
    _set_left(config, True, "It takes no new loads. Keep it running until its last trip is over.")


@fleet.command()
def join(config: ConfigPath) -> None:
    """Take new loads again, after leaving."""
    _set_left(config, False, "It bids again from the next wave.")


def _seconds(option: str, amount: float, unit: Seconds) -> Seconds:
    if not (math.isfinite(amount) and 0 <= amount <= MOST):
        raise InputError(f"{option} must be a number from 0 to {MOST:,}.")
    return round(amount * unit)


def _report(config: Path, ago: float, incident_at: Callable[[Moment], "Incident"]) -> None:
    from groupage.deployment.carrier.reporting import describe, report

    with office_of(config) as office:
        incident = incident_at(office.now - _seconds("--ago", ago, MINUTE))
        aftermath = report(office.books, office.carrier, incident)
        said = describe(incident, aftermath, office.words)
        office.confirm(f"{said} This is report {aftermath.number}.")


def _set_left(config: Path, left: bool, said: str) -> None:
    with office_of(config) as office:
        office.books.set_left(left)
        office.confirm(said)
