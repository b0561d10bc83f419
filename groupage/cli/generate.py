"""`groupage generate`"""

from pathlib import Path
from typing import Annotated, Literal

import typer

from groupage.ontology.errors import InputError
from groupage.ontology.units import HOUR


def generate(
    out: Annotated[Path, typer.Option(help="A new folder, or a new .xlsx file.", metavar="DIR")],
    orders: Annotated[int, typer.Option(help="How many orders.", metavar="N")] = 100,
    places: Annotated[int, typer.Option(help="How many places.", metavar="N")] = 8,
    carriers: Annotated[int, typer.Option(help="The most carriers.", metavar="N")] = 3,
    shuttles: Annotated[int, typer.Option(help="Vehicles on the busiest road.", metavar="N")] = 4,
    topology: Annotated[
        Literal["corridor", "hub", "mesh"], typer.Option(help="The shape of the network.")
    ] = "hub",
    load: Annotated[
        float | None,
        typer.Option(
            help="Demand over timetabled capacity, on the fullest road.",
            show_default="0.4",
            metavar="SHARE",
        ),
    ] = None,
    days: Annotated[
        float | None, typer.Option(help="The orders' period, in place of --load.", metavar="N")
    ] = None,
    tightness: Annotated[
        float, typer.Option(help="Of due times: 0 leaves a day to spare, 1 none.", metavar="SHARE")
    ] = 0.5,
    seed: Annotated[int, typer.Option(help="The same seed, the same scenario.", metavar="N")] = 0,
    trucks: Annotated[
        int, typer.Option(help="At each carrier's depot, in place of shuttles.", metavar="N")
    ] = 0,
    own_share: Annotated[
        float, typer.Option(help="Of the orders: the carriers' own customers'.", metavar="SHARE")
    ] = 0,
    private_share: Annotated[
        float, typer.Option(help="Of those: the ones that they keep private.", metavar="SHARE")
    ] = 0,
    timetable_load: Annotated[
        float | None,
        typer.Option(help="Size each road's timetable to be this full.", metavar="SHARE"),
    ] = None,
) -> None:
    """Make a synthetic scenario."""
    from groupage.report.wording import counted
    from groupage.scenario import generator
    from groupage.scenario.writer import write_scenario, write_workbook, writing

    with writing(out):
        if out.is_symlink() or (out.exists() and (not out.is_dir() or any(out.iterdir()))):
            raise InputError(f"{out} exists, and generate replaces nothing. Name a new folder.")
    made = generator.generate(
        orders=orders,
        places=places,
        carriers=carriers,
        shuttles=shuttles,
        topology=topology,
        load=load,
        days=days,
        tightness=tightness,
        seed=seed,
        trucks=trucks,
        own_share=own_share,
        private_share=private_share,
        timetable_load=timetable_load,
    )
    (write_workbook if out.suffix.lower() == ".xlsx" else write_scenario)(made, out)
    period = (made.orders[-1].ready - made.settings.start) / HOUR
    fleet = counted(sum(len(carrier.vehicles) for carrier in made.carriers), "vehicle")
    typer.echo(
        f"Wrote {out}: {counted(orders, 'order')} over {period:,.0f} hours, {places} places, "
        f"{counted(len(made.carriers), 'carrier')} with {fleet}."
    )
