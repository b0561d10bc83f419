"""`groupage plan`"""

from groupage.cli import inputs
from groupage.cli.planning import Run, carry_out


def plan(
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
    keep: inputs.Keep = None,
    mechanism: inputs.MechanismName = "first-price",
    against: inputs.Against = None,
) -> None:
    """Let the agents negotiate a plan for a scenario."""
    run = Run(
        scenario=scenario,
        out=out,
        orders=orders,
        more_orders=more_orders,
        bad_rows=bad_rows,
        rule=rule,
        pricing=pricing,
        choice=choice,
        agent=agent,
        transport=transport,
        rounds=rounds,
        time_limit=time_limit,
        seed=seed,
        trace=trace,
        sharing=sharing,
        keep=keep,
        mechanism=mechanism,
        against=against,
    )
    carry_out(run)
