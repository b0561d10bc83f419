"""What Memon et al. (2021) found in their Pyrenees case, beside what a comparison finds in ours."""

from collections.abc import Mapping
from datetime import datetime
from typing import Final, Literal, NamedTuple

from groupage.ontology.scenario import Scenario
from groupage.report.text_table import TextTable
from groupage.workbench.result import Figure

CASE: Final = "Pyrenees (a reconstruction)"
FIXED: Final = "fixed-wsd"
ON_DEMAND: Final = "demand-wsd"
NOTE: Final = (
    "The paper is Memon et al. (2021), section 7. Its data are not ours, so only the direction "
    f"from {FIXED} to {ON_DEMAND} can be compared, and that depends on max_wait_min."
)


class Finding(NamedTuple):
    measure: str
    title: str
    stated: str
    """The paper's figures, or its words where its text gives none."""
    on_demand: Literal["higher", "lower"] | None
    """None where the paper saw no difference."""


FINDINGS: Final = (
    Finding("consolidated_tasks", "Consolidated tasks", "9 fixed, 15 on demand", "higher"),
    Finding("loaded_trips", "Loaded trips", "slightly fewer on demand", "lower"),
    Finding("trips", "Trips", "far fewer on demand", "lower"),
    Finding("loaded_km", "Loaded distance, km", "about the same", None),
    Finding("total_km", "Distance, km", "shorter on demand", "lower"),
    Finding("occupancy", "Occupancy", "0.5 fixed, up to 0.9 on demand", "higher"),
    Finding("on_time_ratio", "On-time ratio", "0.6 fixed, 0.7 on demand", "higher"),
    Finding("cmax", "Cmax", "earlier on demand", "lower"),
)


def is_its_case(scenario: Scenario) -> bool:
    """An edited copy counts for as long as it keeps the name."""
    return scenario.settings.name == CASE


def beside_the_paper(auctions: Mapping[str, Mapping[str, Figure]]) -> TextTable | None:
    """`auctions` has the figures of each rule's auction. None without both rules of the paper's."""
    if FIXED not in auctions or ON_DEMAND not in auctions:
        return None
    rows = []
    for finding in FINDINGS:
        fixed, on_demand = (auctions[rule][finding.measure] for rule in (FIXED, ON_DEMAND))
        verdict = "-"
        if finding.on_demand and fixed is not None and on_demand is not None:
            change = _size(on_demand) - _size(fixed)
            agrees = change > 0 if finding.on_demand == "higher" else change < 0
            verdict = "yes" if agrees else "no"
        rows.append([finding.title, finding.stated, _shown(fixed), _shown(on_demand), verdict])
    columns = ["", "the paper", FIXED, ON_DEMAND, "same direction"]
    return TextTable("The auction alone, beside the paper", columns, rows, labels=2)


def _size(figure: str | float) -> float:
    return datetime.fromisoformat(figure).timestamp() if isinstance(figure, str) else figure


def _shown(figure: Figure) -> str:
    if isinstance(figure, str):
        return f"{datetime.fromisoformat(figure):%d %b %H:%M}"
    return "-" if figure is None else f"{round(figure, 2):,g}"
