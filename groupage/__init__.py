"""Freight planning across independent carriers, by negotiation.

The names in `__all__` are the Python API. Everything in the subpackages may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from groupage.behaviours.learning import LearningMarkup
    from groupage.behaviours.rules import DemandMargin, DemandWsd, FixedMargin, FixedWsd
    from groupage.checking import Violation, check
    from groupage.market.kpis import Kpis
    from groupage.ontology.errors import GroupageError, InputError, RunError
    from groupage.ontology.mechanisms import Award, Mechanism
    from groupage.ontology.plan import Plan
    from groupage.ontology.positions import Task
    from groupage.ontology.scenario import (
        Carrier,
        Leg,
        Location,
        Order,
        Run,
        Scenario,
        Settings,
        Tariff,
        Vehicle,
    )
    from groupage.ontology.strategies import Choice, Feedback, Offer, Option, Pricing, Queue, Rule
    from groupage.scenario.generator import generate
    from groupage.workbench.api import load, plan, plan_async, simulate, simulate_async
    from groupage.workbench.result import Result

__all__ = [
    "Award", "Carrier", "Choice", "DemandMargin", "DemandWsd", "Feedback", "FixedMargin",
    "FixedWsd", "GroupageError", "InputError", "Kpis", "LearningMarkup", "Leg", "Location",
    "Mechanism", "Offer", "Option", "Order", "Plan", "Pricing", "Queue", "Result", "Rule", "Run",
    "RunError", "Scenario", "Settings", "Tariff", "Task", "Vehicle", "Violation", "check",
    "generate", "load", "plan", "plan_async", "simulate", "simulate_async",
]  # fmt: skip

# Every command imports this package, so a name is imported only when it is asked for.
# The modules are tried in this order, which puts those that load SPADE last.
_HOMES = (
    *("ontology.errors", "ontology.scenario", "ontology.positions", "ontology.plan"),
    *("ontology.strategies", "behaviours.rules", "market.kpis", "checking"),
    *("ontology.mechanisms", "behaviours.learning"),
    *("scenario.generator", "workbench.result", "workbench.api"),
)

if not TYPE_CHECKING:

    def __getattr__(name):
        for home in _HOMES if name in __all__ else ():
            if hasattr(module := import_module(f"groupage.{home}"), name):
                globals()[name] = getattr(module, name)
                return globals()[name]
        raise AttributeError(f"module 'groupage' has no attribute {name!r}")

    def __dir__():
        return __all__
