"""Each tutorial, followed from its own text in an empty folder.

A `sh` block is typed, a block with a `title` is saved under that name, and each line of a `text`
block must be in what the last commands printed. Spacing does not count.
"""

import json
import re
import subprocess
import sys
import tempfile
import tomllib
from contextlib import ExitStack
from pathlib import Path

import pytest
import tomli_w
import xlsxwriter
from python_calamine import CalamineWorkbook

from groupage.compiling import cache_folder
from groupage.deployment.children import Child
from groupage.deployment.server_process import is_installed
from groupage.workbench import parallel
from tests.machine import require
from tests.manual.pages import DOCS, ROOT, commands_in, parse, rows_of


@pytest.fixture
def follow(groupage, tmp_path, monkeypatch):
    """`follow(page, by_hand, run)` gives all that was printed, and checks that no litter is left.

    `by_hand(node)` gets the tables and other blocks, which a reader works into a file.
    """
    for name in ("work", "elsewhere"):
        (tmp_path / name).mkdir()
    monkeypatch.chdir(tmp_path / "work")
    monkeypatch.setattr(tempfile, "tempdir", None)
    # The compiled router is kept on purpose, and stays where this run has it.
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(cache_folder().parent))
    for variable in ("HOME", "TMPDIR"):
        monkeypatch.setenv(variable, str(tmp_path / "elsewhere"))

    def steps(page, by_hand=lambda node: None, run=groupage):
        printed = []
        for node in parse(DOCS / page).children:
            info = node.info if node.type == "fence" else None
            if info == "sh":
                commands = commands_in(node.content)
                assert len(commands) == len(node.content.replace("\\\n", "").splitlines())
                printed.append("")
                for arguments in commands:
                    status, stdout, stderr = run(*arguments)
                    assert status == 0, (arguments, stderr)
                    printed[-1] += f" {' '.join(stdout.split())}"
            elif info == "text":
                for line in node.content.splitlines():
                    assert " ".join(line.split()) in printed[-1]
            elif title := re.search('title="(.*)"', info or ""):
                Path(title[1]).write_text(node.content, "utf-8")
            elif node.type in ("fence", "table"):
                by_hand(node)
        assert list((tmp_path / "elsewhere").iterdir()) == []
        return "".join(printed)

    return steps


def listed():
    return {entry.name for entry in Path().iterdir()} - {"__pycache__"}


def test_plan_from_a_spreadsheet(follow):
    workbook, typed = "week9/scenario.xlsx", {}

    def fill_in(table):
        sheet = re.match("On `(.*?)`", table.previous_sibling.children[0].content)[1]
        typed[sheet] = rows_of(table)
        with CalamineWorkbook.from_path(workbook) as old:
            headers = {name: old.get_sheet_by_name(name).to_python()[0] for name in old.sheet_names}
        with xlsxwriter.Workbook(workbook, {"strings_to_numbers": True, "in_memory": True}) as new:
            for name, header in headers.items():
                cells = new.add_worksheet(name)
                cells.write_row(0, 0, header)
                for column in zip(*typed.get(name, ()), strict=True):
                    cells.write_column(0, header.index(column[0]), column)

    printed = follow("dispatcher/tutorial.md", fill_in)

    monday, tuesday = (
        json.loads(Path("week9", day, "plan.json").read_bytes()) for day in ("monday", "tuesday")
    )
    assert (monday["kpis"]["trips"], monday["kpis"]["empty_km"]) == (3, 0)
    late, unserved = tuesday["orders"]
    assert (late["tardiness_min"], unserved["reason"]["code"]) == (120, "no-route")
    assert "Order T2" in printed
    assert listed() == {"week9", "tuesday.csv"}


def test_write_a_strategy(follow, monkeypatch):
    # Starting a worker for each core would take longer than these runs.
    monkeypatch.setattr(parallel, "cores", lambda: 1)
    follow("researcher/tutorial.md")
    assert listed() == {"idea.py", "small", "comparison", "patience.toml", "patience-results"}


def test_bring_your_own_spade_agent(follow, groupage, monkeypatch):
    require(is_installed("prosody"), "the XMPP server prosody: apt install prosody")
    monkeypatch.delitem(sys.modules, "haulier", raising=False)

    def put_at_the_top(block):
        file = Path("parties/carriers/c1/carrier.toml")
        file.write_text(block.content + file.read_text("utf-8"), "utf-8")

    follow("researcher/spade.md", put_at_the_top)

    example = ROOT / "examples" / "spade_carrier" / "haulier.py"
    assert Path("haulier.py").read_text("utf-8") == example.read_text("utf-8")
    for folder in ("plan", "driven", "deployed"):
        plan = json.loads(Path(folder, "plan.json").read_bytes())
        assert plan["kpis"]["unserved_orders"] == 0
        assert "C1" in {trip["carrier"] for trip in plan["trips"]}, folder
        assert folder == "deployed" or list(plan["strategies"]["agents"]) == ["C1"]
    # Only the agent's mark-up can have raised the platform's prices above the costs.
    assert "figure: kpis.cost" in groupage("check", "small", "deployed").stdout


def test_deploy_three_carriers(follow, groupage, tmp_path):
    require(is_installed("prosody"), "the XMPP server prosody: apt install prosody")

    def replace_section(block):
        file = Path("parties/platform/platform.toml")
        stated = tomllib.loads(file.read_text("utf-8")) | tomllib.loads(block.content)
        file.write_text(tomli_w.dumps(stated), "utf-8")

    with ExitStack() as first_terminal:

        def run(*arguments):
            command = [sys.executable, "-m", "groupage", *arguments]
            if arguments[:2] == ("deploy", "up"):
                first_terminal.enter_context(Child("deploy up", command, tmp_path / "up.log"))
                return 0, "", ""
            if "--wait" in arguments:
                # In a process, since it would wait for ever for a deployment that has failed.
                done = subprocess.run(command, capture_output=True, text=True, timeout=180)
                return done.returncode, done.stdout, done.stderr
            return groupage(*arguments)

        follow("operator/tutorial.md", replace_section, run)

    assert len(json.loads(Path("plan/plan.json").read_bytes())["orders"]) == 11
    assert listed() == {"pyrenees", "parties", "more.csv", "sheets", "plan"}
