"""All the checks together. A plan whose references dangle is checked no further."""

from pathlib import Path
from zoneinfo import ZoneInfo

from msgspec.structs import replace

from groupage.checking.audit import Audit, dangling_references
from groupage.checking.cargo import check_cargo
from groupage.checking.distance import check_daily_km
from groupage.checking.drivers import check_drivers
from groupage.checking.figures import check_kpis, check_trip_figures
from groupage.checking.handling import check_handling
from groupage.checking.journeys import check_journeys
from groupage.checking.plan_file import read_plan_file
from groupage.checking.settlement import check_settlement
from groupage.checking.vehicles import check_vehicles
from groupage.checking.violation import Violation
from groupage.ontology.plan import Plan
from groupage.ontology.scenario import Scenario


def check(scenario: Scenario, plan: Plan) -> list[Violation]:
    """List what is wrong with a plan. The list is empty if the plan is valid.

    It finds every broken rule, and every figure that the scenario does not bear out.

    Args:
        scenario: What the plan was made for. For a result's plan, pass `Result.scenario`.
        plan: The plan to check.
    """
    if dangling := list(dangling_references(scenario, plan)):
        return dangling
    audit = Audit(scenario, plan)
    return [
        *_broken_rules(audit),
        *check_trip_figures(audit),
        *check_settlement(audit, plan.settlement),
    ]


def check_file(scenario: Scenario, file: Path) -> list[Violation]:
    """Every broken rule and wrong key figure. InputError if the file is not a plan at all."""
    stated = read_plan_file(file, ZoneInfo(scenario.settings.timezone))
    if stated.orders is not None:
        scenario = replace(scenario, orders=stated.orders)
    if dangling := list(dangling_references(scenario, stated.plan)):
        return [*dangling, *stated.violations]
    audit = Audit(scenario, stated.plan)
    kpis = check_kpis(audit, stated.kpis, stated.cmax, stated.price)
    return [
        *stated.violations,
        *_broken_rules(audit),
        *kpis,
        *check_settlement(audit, stated.plan.settlement),
    ]


def _broken_rules(audit: Audit) -> list[Violation]:
    checks = (
        check_vehicles,
        check_cargo,
        check_journeys,
        check_handling,
        check_drivers,
        check_daily_km,
    )
    # Several parts of an order can break one rule in the same words.
    return list(dict.fromkeys(violation for rules in checks for violation in rules(audit)))
