from dataclasses import replace

import pytest

from groupage.workbench.experiment.conduct import RUNS, Experiment
from groupage.workbench.experiment.design import read_design
from groupage.workbench.experiment.runs import Runs, perform
from studies import shared_plans
from studies.__main__ import HOME, PAGE, publish
from studies.results import Results, change_cell


def made_up(run):
    """Figures that vary by the seed, with an effect of each question's factors that does not."""
    setup, noise = run.setup, 10 * run.seed
    lie = "alone=-0.2" in str(setup.pricing) and setup.sharing == "equal"
    same = "lead_time_min on_time_ratio load_factor empty_ratio cost platform_deficit"
    return dict.fromkeys(same.split(), 1) | {
        "cost_per_order": noise + 7 * (setup.rule == "holding:HoldMargin"),
        "profit:C1": noise + 55 * lie,
        "saving_ratio": (noise + (setup.carriers or 0) - 8 * (setup.private_share or 0)) / 100,
    }


@pytest.mark.parametrize(
    ("question", "row"),
    [
        ("consolidation", "| hold 3 h | 80 | **+7 ± 0** | 0 | 0 |"),
        ("lying", "| pool: first-price, equal | 15 ± 64 | 0 | 0 | 0 | **+55 ± 0** | 1 ± 0 |"),
        ("savings", "| 6 | 21.0 ± 63.5 | **+3.0 ± 0.0** | **-2.0 ± 0.0** | **-4.0 ± 0.0** |"),
    ],
)
def test_a_question_pairs_its_runs_and_rewrites_its_part_of_the_page(question, row, tmp_path):
    pytest.importorskip("matplotlib")
    design = read_design(HOME / f"{question}.toml")
    for grid in design.grids:
        grid.cells = [replace(cell, seeds=(1, 2)) for cell in grid.cells]
    experiment, page = Experiment(design, tmp_path / "out"), tmp_path / "study.md"
    experiment.conduct(lambda runs: ((run, made_up(run)) for run in runs), lambda: None)
    experiment.write()
    before = PAGE.read_text("utf-8")
    page.write_text(before, "utf-8")
    publish(question, Results.read(tmp_path / "out" / RUNS), page)
    after = page.read_text("utf-8")
    assert row in after
    assert after.count("\n") == before.count("\n")
    (plot,) = tmp_path.glob("*.png")
    assert f"({plot.name})" in after


def test_a_difference_is_bold_only_if_it_survives_the_correction():
    own, base = {1: 14, 2: 25, 3: 36}, {1: 10, 2: 20, 3: 30}
    assert change_cell(own, base, 1, 1) == "**+5.0 ± 2.5**"
    assert change_cell(own, base, 5, 1) == "+5.0 ± 2.5"


def test_runs_that_share_a_plan_have_the_figures_of_runs_on_their_own(tmp_path, monkeypatch):
    file = tmp_path / "shared.toml"
    file.write_text(
        """
        places = 2
        carriers = 2
        trucks = 1
        orders = 4
        days = 0.2
        own_share = 1
        objective = "cost"
        rounds = 1
        [[grid]]
        mechanism = "first-price"
        pricing = [{ C1 = "misreport(prices=0.5)" }, { C1 = "misreport()" }]
        [[grid]]
        mechanism = "first-price"
        sharing = "proportional"
        pricing = { C1 = "misreport(alone=-0.2)" }
        """
    )
    runs, negotiations, negotiate = Runs(read_design(file)).all(), [], shared_plans.negotiate
    monkeypatch.setattr(
        shared_plans, "negotiate", lambda *given: negotiations.append(given) or negotiate(*given)
    )
    _, truthful, shared = (row for _, row in shared_plans.on_cores(1)(runs))
    assert len(negotiations) == 2
    assert shared["profit:C1"] != truthful["profit:C1"]
    assert shared | {"seconds": 0} == perform(runs[-1]) | {"seconds": 0}
