import json
import subprocess
import sys
from pathlib import Path

import pytest

from groupage import Choice, InputError, Pricing, Rule, plan
from groupage.runtime.plugins import assign, by_party, load
from groupage.scenario.writer import write_scenario
from tests.workbench.lanes import carriers_of, departures, rivals, trickle

EXAMPLE = Path(__file__).parents[2] / "examples" / "plugin"


def test_an_installed_plug_in_changes_the_plan(groupage, tmp_path, monkeypatch):
    site = tmp_path / "site"
    offline = ["--no-index", "--no-deps", "--no-build-isolation", "--disable-pip-version-check"]
    subprocess.run(
        [sys.executable, "-m", "pip", "install", "--quiet", *offline, "--target", site, EXAMPLE],
        check=True,
    )
    monkeypatch.syspath_prepend(site)
    write_scenario(rivals(), tmp_path / "rivals")

    def carrier(*options):
        quick = ("--transport", "memory", "--rounds", 0, "--out", tmp_path / "out")
        assert groupage("plan", tmp_path / "rivals", *quick, *options).status == 0
        return json.loads((tmp_path / "out" / "plan.json").read_text())["trips"][0]["carrier"]

    assert carrier() == "cheap"
    assert carrier("--pricing", "cheap=rush") == "dear"
    assert carriers_of(plan(rivals(), choice="loyal(carrier='dear')", rounds=0)) == ["dear"]
    assert departures(plan(trickle(1, 9, 40), rule="patient", rounds=0)) == [9, 9, 40]
    charged = plan(rivals(), pricing="markup", mechanism="commission", rounds=0)
    assert charged.figures()["platform_deficit"] == -2.2


def test_a_class_in_the_current_folder_needs_no_installing(tmp_path, monkeypatch):
    (tmp_path / "an_idea.py").write_text(
        "import groupage\n"
        "class Tardy(groupage.Rule):\n"
        "    def __init__(self, hours): self.hours = hours\n"
        "    def leave_at(self, queue): return queue.earliest + 3600 * self.hours\n"
    )
    monkeypatch.chdir(tmp_path)
    assert departures(plan(trickle(1), rule="an_idea:Tardy(hours=2)", rounds=0)) == [3]
    assert str(tmp_path) not in sys.path
    with pytest.raises(InputError, match="as an_idea:Tardy"):
        plan(trickle(1), rule="an_idea.py:Tardy")


@pytest.mark.parametrize(
    ("kind", "named", "complaint"),
    [
        (Rule, "demand", "no rule 'demand'. Choose from fixed-wsd"),
        (Choice, "", "no choice ''"),
        (Rule, "no_such_module:X", "No module named 'no_such_module'"),
        (Rule, "pathlib:Path", "must be a subclass of groupage.Rule"),
        (Choice, "groupage:Choice", "abstract"),
        (Pricing, "markup(rat=1)", "It takes rate."),
        (Pricing, "markup(0.1)", "Give each a name"),
        (Pricing, "markup(rate=len('x'))", "a plain value"),
        (Rule, "quantity-based(fill=2)", "at most 1"),
        (Rule, Rule, "a name or an instance"),
    ],
)
def test_a_wrong_name_says_what_would_do(kind, named, complaint):
    with pytest.raises(InputError) as error:
        load(kind, named)
    assert complaint in str(error.value)


def test_an_option_names_a_party_or_holds_for_the_rest():
    options = ["markup(rate=0.2)", "Dupont (Sud)=my.own:Pricing(a=1, b='=')", "a=b=cost"]
    assert by_party(options) == {
        "*": "markup(rate=0.2)",
        "Dupont (Sud)": "my.own:Pricing(a=1, b='=')",
        "a=b": "cost",
    }


def test_each_carrier_runs_under_its_own_rule():
    ruled, strategies = assign(rivals(), rule={"*": "fixed-margin", "dear": "time-based"})
    assert [c.vehicles[0].rule for c in ruled.carriers] == ["fixed-margin", "demand-wsd"]
    assert list(strategies.rules) == ["dear"]
    with pytest.raises(InputError, match="Its carriers are: cheap, dear"):
        assign(rivals(), pricing={"deer": "cost"})
