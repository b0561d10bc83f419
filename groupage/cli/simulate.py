"""`groupage simulate`"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from groupage.cli import inputs
from groupage.cli.planning import Run, carry_out
from groupage.ontology.scenario import Scenario
from groupage.simulation.conditions import Conditions

if TYPE_CHECKING:
    from groupage.runtime.local import Negotiated, Options

_USUAL = Conditions()


def _option(metavar: str, help: str) -> Any:
    return typer.Option(help=help, metavar=metavar, rich_help_panel="Simulated time")


def simulate(
    scenario: inputs.ScenarioPath,
    out: inputs.PlanFolder,
    rule: inputs.Rules = None,
    orders: inputs.OrdersFile = None,
    transport: inputs.Transport = "xmpp",
    rounds: inputs.Rounds = None,
    time_limit: inputs.TimeLimit = None,
    seed: inputs.Seed = 0,
    pricing: inputs.Pricings = None,
    choice: inputs.Choices = None,
    agent: inputs.Agents = None,
    trace: inputs.Trace = False,
    bad_rows: inputs.BadRows = None,
    more_orders: inputs.MoreOrders = None,
    sharing: inputs.SharingRule = "shapley",
    keep: Annotated[Path | None, typer.Option(hidden=True)] = None,
    mechanism: inputs.MechanismName = "first-price",
    against: inputs.Against = None,
    notice_min: Annotated[
        float | None,
        _option("MINUTES", "Announce the orders that state no time this long before ready."),
    ] = _USUAL.notice_min,
    every_min: Annotated[
        float, _option("MINUTES", "Gather the orders, and take them at these intervals.")
    ] = _USUAL.every_min,
    renegotiate_min: Annotated[
        float, _option("MINUTES", "While orders trickle in, renegotiate at most this often.")
    ] = _USUAL.renegotiate_min,
    frozen_min: Annotated[
        float, _option("MINUTES", "Trips that leave within this time no longer change.")
    ] = _USUAL.frozen_min,
    least_saving: Annotated[
        float, _option("AMOUNT", "What a change must save for each booked order that it moves.")
    ] = _USUAL.least_saving,
    delays: Annotated[float, _option("CHANCE", "That a trip is delayed.")] = _USUAL.delays,
    delay_min: Annotated[float, _option("MINUTES", "The mean delay.")] = _USUAL.delay_min,
    breakdowns: Annotated[
        float, _option("CHANCE", "That a vehicle breaks down on a trip.")
    ] = _USUAL.breakdowns,
    repair_min: Annotated[
        float, _option("MINUTES", "How long it is then out of service.")
    ] = _USUAL.repair_min,
    cancellations: Annotated[
        float, _option("CHANCE", "That an order is cancelled before it is ready.")
    ] = _USUAL.cancellations,
) -> None:
    """Play the orders as they are announced, and write what was driven."""
    stated = dict(locals())
    conditions = {name: stated.pop(name) for name in Conditions.__struct_fields__}
    run, checked = Run(**stated), Conditions.of(conditions, flags=True)

    async def engine(scenario: Scenario, options: "Options") -> "Negotiated":
        # Loaded only now, while the server starts.
        from groupage.simulation.engine import Simulation

        return await Simulation(checked)(scenario, options)

    carry_out(run, engine)
