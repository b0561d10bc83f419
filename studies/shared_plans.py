"""Runs that differ only in how they are settled, made from one negotiation.

The built-in mechanisms, the sharing rule and a misreported cost alone change no plan. A run with a
`misreport` pricing is settled anew after its negotiation, so it can take that from another run.
"""

from collections.abc import Generator, Sequence
from contextlib import closing
from functools import partial
from itertools import groupby

import msgspec

from groupage.behaviours.pricings import Misreport
from groupage.ontology.scenario import Scenario
from groupage.runtime.local import Negotiated, Options, negotiate
from groupage.workbench.experiment.conduct import Workers
from groupage.workbench.experiment.runs import Row, Run, perform
from groupage.workbench.parallel import in_parallel


def on_cores(jobs: int | None) -> Workers:
    def workers(runs: Sequence[Run]) -> Generator[tuple[Run, Row], None, None]:
        by_seed = [list(own) for _, own in groupby(runs, lambda run: run.seed)]
        with closing(in_parallel(_perform_together, by_seed, jobs)) as finished:
            for own, rows in finished:
                yield from zip(own, rows, strict=True)

    return workers


def _perform_together(runs: Sequence[Run]) -> list[Row]:
    made: dict[bytes, Negotiated] = {}
    return [perform(run, partial(_once, made) if _can_share(run) else None) for run in runs]


def _can_share(run: Run) -> bool:
    setup = run.setup
    named = setup.pricing.values() if isinstance(setup.pricing, dict) else [setup.pricing or ""]
    return (
        all(name.startswith("misreport") for name in named)
        and setup.mechanism in ("first-price", "second-price", "vcg")
        and not (setup.rule or setup.choice or setup.agent or setup.time_limit or setup.against)
    )


async def _once(made: dict[bytes, Negotiated], scenario: Scenario, options: Options) -> Negotiated:
    pricings = (options.strategies.pricings.get(carrier.id) for carrier in scenario.carriers)
    lies = [one.prices if isinstance(one, Misreport) else 0 for one in pricings]
    key = msgspec.json.encode([scenario, lies, options.budget.rounds])
    if key not in made:
        made[key] = await negotiate(scenario, options)
    return made[key]
