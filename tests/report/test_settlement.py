"""The settlement in a plan's files, and what `groupage check` makes of it."""

import json

import pytest
from playwright.async_api import expect
from python_calamine import CalamineWorkbook

import groupage as api
from groupage.checking import check_file
from groupage.scenario.writer import write_scenario
from tests.report.browser import watched
from tests.sharing import THREE

LEAVING = "ash and cedar would do better by leaving: among themselves they save 210.00 EUR"


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    folder = tmp_path_factory.mktemp("plan")
    api.plan(THREE, sharing="equal").save(folder)
    return folder


def test_the_command_takes_the_rule_and_sums_up_the_gains(groupage, tmp_path):
    write_scenario(THREE, tmp_path / "in")
    options = "--out", tmp_path / "out", "--transport", "memory", "--sharing", "equal"
    printed = " ".join(groupage("plan", tmp_path / "in", *options).stdout.split())

    assert "The carriers save 300.00 EUR, or 83.3% of 360.00 EUR working alone." in printed
    assert "cedar 210.00 0.00 -110.00 100.00" in printed
    assert LEAVING in printed


def test_the_workbook_lists_each_party(out):
    rows = CalamineWorkbook.from_path(out / "plan.xlsx").get_sheet_by_name("Settlement").to_python()

    assert [row[:6] for row in rows] == [
        ["party", "id", "alone", "cost", "receives", "gain"],
        ["carrier", "ash", 60, 60, 100, 100],
        ["carrier", "birch", 90, 0, 10, 100],
        ["carrier", "cedar", 210, 0, -110, 100],
    ]


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({}, None),
        ({"cost": 61, "alone": 61}, "the cost of ash is 61.00, not 60.00"),
        ({"gain": 99}, "the gain of ash is 99.00, not 100.00"),
        ({"alone": -41, "gain": -1}, "ash does worse than alone, by 1.00"),
        ({"receives": 100.02, "gain": 100.02}, "the shippers pay 0.00, but carriers and transfers"),
        ({"id": "elm"}, "carrier ash is listed 0 times"),
    ],
)
def test_the_check_finds_a_false_figure(out, tmp_path, change, fault):
    document = json.loads((out / "plan.json").read_text())
    document["settlement"]["carriers"][0] |= change
    (tmp_path / "plan.json").write_text(json.dumps(document))
    found = [one.message for one in check_file(THREE, tmp_path / "plan.json")]

    assert found[0].startswith(fault) if fault else found == []


@pytest.mark.asyncio(loop_scope="module")
async def test_the_page_opens_with_the_saving_and_a_bar_for_each_gain(chromium, out):
    tab = await chromium.new_page()
    with watched(tab, out.as_uri()):
        await tab.goto((out / "report.html").as_uri())
        await expect(tab.locator("#gains .amount")).to_have_text("300.00 EUR")
        await expect(tab.locator("#gains .gained")).to_have_count(3)
        await expect(tab.locator("#gains li").first).to_contain_text(LEAVING)
