"""`groupage import`: add a carrier to a scenario from another format."""

from datetime import datetime, timedelta
from pathlib import Path
from typing import Annotated, Any

import typer

from groupage.cli.inputs import warn
from groupage.scenario import limits

importers = typer.Typer(
    no_args_is_help=True, help="Add a carrier to a scenario from another format."
)


def _day(flag: str, help: str) -> Any:
    return typer.Option(flag, formats=["%Y-%m-%d", "%Y%m%d"], metavar="YYYY-MM-DD", help=help)


def _number(help: str, least: float, most: float = limits.LARGEST_AMOUNT) -> Any:
    def check(value: float | None) -> float | None:
        # Written so that NaN fails too.
        if value is not None and not least <= value <= most:
            raise typer.BadParameter(f"write a number from {least} to {most:,.0f}")
        return value

    return typer.Option(help=help, callback=check, metavar="N")


@importers.command()
def gtfs(
    feed: Annotated[Path, typer.Argument(help="A GTFS folder or zip file.")],
    into: Annotated[
        Path, typer.Option(help="The scenario's folder. It is made if need be.", metavar="DIR")
    ],
    capacity: Annotated[
        float,
        _number("Each vehicle's room for cargo, in the orders' unit.", limits.SMALLEST_AMOUNT),
    ],
    first: Annotated[datetime, _day("--from", "The first service day.")],
    last: Annotated[
        datetime | None, _day("--to", "The last one. By default, a week is imported.")
    ] = None,
    carrier: Annotated[
        str | None, typer.Option(help="Its id. By default, the agency's name.", metavar="ID")
    ] = None,
    agency: Annotated[
        list[str] | None, typer.Option(help="Only this agency_id. Repeatable.", metavar="ID")
    ] = None,
    route: Annotated[
        list[str] | None,
        typer.Option(help="Only this route, by id or number. Repeatable.", metavar="ID"),
    ] = None,
    stop: Annotated[
        list[str] | None,
        typer.Option(help="Handle cargo only at this stop_id. Repeatable.", metavar="ID"),
    ] = None,
    prefix: Annotated[
        str, typer.Option(help="Put this before each stop's id.", metavar="TEXT")
    ] = "",
    max_weight_kg: Annotated[
        float | None, _number("Each vehicle's limit.", limits.SMALLEST_AMOUNT)
    ] = None,
    max_volume_m3: Annotated[
        float | None, _number("Each vehicle's limit.", limits.SMALLEST_AMOUNT)
    ] = None,
    cost_per_unit: Annotated[
        float, _number("The price of one unit from one stop to the next.", 0)
    ] = 0,
    transfer_min: Annotated[
        float, _number("The time to change vehicle at a new stop.", 0, limits.LONGEST_MINUTES)
    ] = 0,
    replace: Annotated[
        bool, typer.Option("--replace", help="Write over a carrier of the same id.")
    ] = False,
    encoding: Annotated[
        str | None,
        typer.Option(help="That of files not in UTF-8, such as windows-1250.", metavar="NAME"),
    ] = None,
) -> None:
    """Turn a bus or rail timetable in GTFS into a carrier with room for cargo."""
    from msgspec import structs

    from groupage.ontology.scenario import Tariff, Vehicle
    from groupage.report.wording import counted
    from groupage.scenario.gtfs.convert import Selection, convert
    from groupage.scenario.gtfs.install import install

    last = last or first + min(timedelta(days=6), datetime.max - first)
    selection = Selection(first.date(), last.date(), agency or (), route or (), stop or ())
    model = Vehicle(
        "", capacity, max_weight_kg, max_volume_m3, tariff=Tariff(per_unit=cost_per_unit)
    )
    made = convert(
        feed,
        selection,
        model,
        prefix=prefix,
        transfer_time=round(transfer_min * 60),
        encoding=encoding,
        warn=warn,
    )
    if carrier is not None:
        made = made._replace(carrier=structs.replace(made.carrier, id=carrier))
    installed = install(made, into, replace=replace, warn=warn)
    vehicles = [vehicle for vehicle in made.carrier.vehicles if vehicle.timetable]
    runs = sum(len(vehicle.timetable) for vehicle in vehicles)
    typer.echo(
        f"Wrote {installed.folder}: {counted(runs, 'run')} of {counted(len(vehicles), 'vehicle')} "
        f"from {selection.first} to {selection.last}, at {counted(len(made.locations), 'stop')} "
        f"({installed.new_locations:,} new to the scenario)."
    )
    if installed.porters:
        typer.echo(f"It has {counted(installed.porters, 'porter')} between neighbouring stops.")
    if installed.timezone != made.zone.key:
        typer.echo(f"Its times are converted from {made.zone.key} to {installed.timezone}.")
