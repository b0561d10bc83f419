"""report.html, driven in Chromium. No test's page may log, throw or use the network."""

import re
from itertools import count

import pytest
import pytest_asyncio
from msgspec.structs import replace
from playwright.async_api import expect

from groupage.ontology.record import Change, Record, Story
from groupage.ontology.scenario import Location, Settings
from groupage.report.page import render_page
from tests import builders as b
from tests.report import worked_day
from tests.report.browser import watched
from tests.report.negotiated import NEGOTIATED, bid, booking, route, step

pytestmark = pytest.mark.asyncio(loop_scope="module")

WIDE = {"width": 1400, "height": 900}
MARKUP = "</script><b>"


@pytest_asyncio.fixture(scope="module", loop_scope="module")
async def shared_tab(chromium):
    # The reader's zone is not the scenario's.
    return await chromium.new_page(timezone_id="Asia/Tokyo", viewport=WIDE)


@pytest_asyncio.fixture(loop_scope="module")
async def show(shared_tab, tmp_path):
    numbers = count()

    async def open_page(outputs=NEGOTIATED, fragment="", viewport=WIDE):
        file = tmp_path / f"{next(numbers)}.html"
        file.write_text(render_page(*outputs), encoding="utf-8")
        await shared_tab.set_viewport_size(viewport)
        await shared_tab.goto(file.as_uri() + fragment)
        await expect(shared_tab.locator("#gantt h2").first).to_be_visible()
        return shared_tab

    with watched(shared_tab, tmp_path.as_uri()):
        yield open_page


def outputs(orders, trips, outcomes, locations=(), record=None, **settings):
    scenario = b.scenario(orders, [b.carrier("c", trips, [])], locations, **settings)
    plan = b.plan(trips, outcomes)
    return scenario.settings, scenario.locations, scenario.orders, plan, record or Record()


def listed(tab):
    return tab.locator("#orders tbody button")


async def test_the_top_gives_the_figures_against_the_baselines_then_what_needs_attention(show):
    tab = await show()
    await expect(tab.locator("#headline .card")).to_have_text(
        [
            re.compile(r"525\.00 EUR.*each order alone.*1,050\.00.*50\.0%.*700\.00.*25\.0%"),
            re.compile(r"50% 2 of 4 orders.*Late, by up to 2 h.*1.*Unserved.*1"),
            re.compile(r"50 km.*14% of 350 km.*\+50"),
            re.compile(r"120 kg.*160.*Leaves out 200 km"),
        ]
    )
    await expect(tab.locator("#attention tbody tr")).to_have_text(
        [
            re.compile(r"O4.*Unserved.*No leg leads there\..*Add a leg to Z\."),
            re.compile(r"O3.*2 h late.*takes 3 h 30 min.*A faster service"),
        ]
    )
    await expect(tab.locator("#indicators figure")).to_contain_text(
        [
            "1 late, by 2 h",
            "83% of the time",
            "4 of 5 tasks",
            "4 loaded and 1 empty",
            "300 loaded and 50 empty",
            "61% full",
        ]
    )
    await expect(tab.locator("#gantt .loaded rect")).to_have_count(3)
    await expect(tab.locator("#gantt svg .empty rect")).to_have_count(1)
    await expect(tab.locator("#gantt svg")).to_contain_text("A → The hub · 80%")


async def test_selecting_an_order_shows_its_journey_everywhere_and_its_negotiation(show):
    tab = await show()
    await listed(tab).get_by_text("O1").click()
    await expect(tab.locator("#aside li")).to_contain_text(
        ["A", "Mon 1 Mar 09:00", "changes vehicle (30 min), waits 2 h 30 min", "S1", "B"]
    )
    await expect(tab.locator("#map .journey .flow")).to_have_count(2)
    await expect(tab.locator("#map svg .hand-over")).to_have_text("The hub")
    await expect(tab.locator("#gantt .ridden rect")).to_have_count(2)
    await expect(tab.locator("#gantt .waits line, #gantt .hand-overs path")).to_have_count(2)

    negotiation = tab.locator("#negotiation")
    await expect(negotiation.locator(".won")).to_contain_text(["N1 (north)", "S1 (south)"])
    await expect(negotiation).to_contain_text("It beat E1 (east), which asked 20.00 EUR less")
    await expect(negotiation).to_contain_text("Round 1 changed its times, arriving 2 h later.")
    last_cycle = negotiation.locator(".positions tbody").last
    await expect(last_cycle.locator("tr")).to_contain_text(["Wished", "Potential", "Effective"])
    await negotiation.get_by_role("button", name="Show 2 more cycles").click()
    await expect(negotiation.locator(".positions").last.locator("tbody")).to_have_count(4)

    await tab.reload()
    await expect(tab.locator("#aside h2")).to_have_text("O1")


async def test_filters_narrow_the_orders_the_vehicles_and_the_flows(show):
    tab = await show()
    vehicles = tab.locator("#gantt .names button")
    await tab.select_option("#carrier", "south")
    await expect(listed(tab)).to_have_text(["O1", "O3"])
    await expect(vehicles).to_have_text(["S1"])
    await expect(tab.locator("#map .flows .flow")).to_have_count(1)
    await tab.select_option("#shipper", "mill")
    await expect(listed(tab)).to_have_text(["O1"])
    await tab.click("#reset")
    await tab.fill("#search", "THE hüb")
    await expect(listed(tab)).to_have_text(["O2"])
    await expect(vehicles).to_have_text(["N1"])
    await tab.select_option("#status", "late")
    await expect(tab.locator("#orders")).to_have_text("No order matches the filters.")


async def test_days_follow_the_scenarios_clock_across_a_change_to_summer_time(show):
    # Clocks in Paris go forward on Sunday 28 March, so Monday begins at 22:00 UTC.
    monday = 28 * 24 - 2
    departures = {"before": monday - 1, "across": monday - 0.5, "after": monday}
    tab = await show(
        outputs(
            [b.order(id, ready=monday - 2, due=monday + 9) for id in departures],
            [b.trip(id, "A", "B", at, at + 1, by=f"c/{id}") for id, at in departures.items()],
            [b.served(id, at + 1, (1, id)) for id, at in departures.items()],
            timezone="Europe/Paris",
        )
    )
    await tab.select_option("#day", label="Mon 29 Mar 2027")
    await expect(listed(tab)).to_have_text(["across", "after"])
    await tab.select_option("#day", label="Sun 28 Mar 2027")
    await expect(listed(tab)).to_have_text(["before", "across"])


async def test_the_keyboard_reaches_orders_and_the_loads_of_a_vehicle(show):
    tab = await show()
    title = tab.locator("#aside h2")
    await tab.keyboard.type("/o")
    await tab.keyboard.press("Enter")
    await tab.keyboard.press("ArrowDown")
    await expect(title).to_have_text("O2")
    await tab.keyboard.press("Escape")
    await expect(title).to_have_text("Carriers")
    await expect(listed(tab).get_by_text("O2")).to_be_focused()

    await tab.get_by_role("button", name="S1").press("Enter")
    await expect(tab.locator("#run-sheet tbody tr")).to_contain_text(["O1 (6), O3 (4)"])
    for key in ("Tab", "Tab", "Tab", "Enter"):
        await tab.keyboard.press(key)
    await expect(title).to_have_text("O3")


async def test_a_trip_opens_its_vehicles_loads_and_the_time_window_moves(show):
    tab = await show()
    await tab.locator("#gantt .trips rect").nth(1).click()
    await expect(tab.locator("#run-sheet [aria-current=true]")).to_contain_text("empty")
    await tab.get_by_role("button", name="Show less time").click()
    await tab.get_by_role("button", name="Later").click()
    await expect(tab.locator("#gantt .trips rect")).to_contain_text(["The hub → B"])
    await expect(tab.locator("#gantt .trips rect")).to_have_count(1)


async def test_the_timeline_shows_the_working_day(show):
    tab = await show((*worked_day.OUTPUTS, worked_day.RESULTS))
    await tab.get_by_role("button", name="Whole plan").click()
    for kind, number in {"load": 3, "unload": 3, "break": 2, "rest": 1, "wait": 1}.items():
        await expect(tab.locator(f"#gantt svg g.{kind} > *")).to_have_count(number)
    await expect(tab.locator("#gantt .closed rect").last).to_have_text("Off shift")
    await expect(tab.locator("#notices")).to_be_hidden()

    await listed(tab).get_by_text("O2").click()
    await expect(tab.locator("#gantt .closed rect").first).to_have_text("The place is closed")
    await expect(tab.locator("#aside")).to_contain_text("break of 45 min on the road")
    await expect(tab.locator("#aside")).to_contain_text("delivered Tue 2 Mar 09:30, 30 min late")


async def test_users_text_stays_text(show):
    name, load = MARKUP + "<img src=x>{}&amp;", f"{MARKUP}#1"
    by = f"{name.replace('/', '')}/{name.replace('/', '')}"
    rides = (booking(load, by, (name, "B"), 1, 2),)
    story = Story(
        [route(load, (name, "B"), 2, 1)],
        [step(1, load, (name, "B"), (0, 1), [bid(by, 1, 2, 1), bid(by, 2, 3, 1)])],
        [Change(1, load, rides, rides, 1)],
    )
    tab = await show(
        outputs(
            [b.order(MARKUP, name, due=1, shipper=name, product=name), b.order("__proto__")],
            [b.trip("constructor", name, "B", 1, 2, by=by, capacity=2)],
            [b.served(MARKUP, 2, (1, "constructor")), b.unserved("__proto__", name, name, name)],
            record=Record(stories={MARKUP: story}),
            name=name,
            currency=name,
        )
    )
    await listed(tab).first.click()
    await tab.locator("#gantt .names button").click()
    await expect(tab.locator("#negotiation h2")).to_have_text(f"Negotiation for {MARKUP}")
    await expect(tab.locator("h1")).to_have_text(name)
    await expect(tab.locator("#run-sheet")).to_contain_text(f"{name} → B")
    await expect(tab.locator("img, b b, b:empty")).to_have_count(0)
    await tab.reload()
    await expect(tab.locator("#aside h2")).to_have_text(MARKUP)


async def test_places_stand_at_their_coordinates_on_land_or_else_apart_in_a_graph(show):
    async def places(tab):
        markers = await tab.locator("#map .place").all()
        return {await m.text_content(): await m.bounding_box() for m in markers}

    settings, _, *rest = NEGOTIATED
    located = [Location("A", lat=51.9, lon=4.5), Location("H", lat=50, lon=8.3)]
    located += [Location("B", lat=47.6, lon=7.6), Location("Z")]
    tab = await show((settings, located, *rest))
    at = await places(tab)
    assert at["A"]["x"] < at["B"]["x"] < at["H"]["x"]
    assert at["A"]["y"] < at["H"]["y"] < at["B"]["y"]
    await expect(tab.locator("#map .land")).to_have_attribute("d", re.compile(r"^M.{5000}"))
    await expect(tab.locator("#map")).to_contain_text("place without coordinates")

    tab = await show()
    assert len({(box["x"] // 20, box["y"] // 20) for box in (await places(tab)).values()}) == 4
    await expect(tab.locator("#map")).to_contain_text("schematic")


async def test_nothing_spills_over_the_side_of_a_phone(show):
    settings, *rest = NEGOTIATED
    long_name = replace(settings, name="Rheinhafengesellschaftsgüterverkehrsplanung" * 2)
    tab = await show((long_name, *rest), "#order=O1", {"width": 360, "height": 740})
    await expect(tab.locator("#negotiation h2")).to_be_visible()
    assert await tab.evaluate("document.documentElement.scrollWidth") == 360


async def test_a_plan_with_no_orders_or_no_trips_is_still_a_page(show):
    tab = await show((Settings(b.START), (), (), b.plan([], []), Record()))
    await expect(tab.locator("#orders")).to_have_text("There are no orders.")
    tab = await show(outputs([b.order("O")], [], [b.unserved("O")]), "#order=O")
    await expect(tab.locator("#aside")).to_contain_text("No leg leads there.")


async def test_what_is_drawn_does_not_grow_with_ten_thousand_orders(show):
    numbers = range(10_000)
    ways = [(f"P{n % 50}", f"P{(n + 1) % 50}") for n in numbers]
    last = step(7, "O9999#1", ways[-1], (0, 1), [bid("c/V199", 49, 50, 12.5)])
    tab = await show(
        outputs(
            [b.order(f"O{n}", *ways[n], due=1 if n == 9999 else 99) for n in numbers],
            [
                b.trip(f"T{n}", *ways[n], n // 200, n // 200 + 1, by=f"c/V{n % 200}")
                for n in numbers
            ],
            [b.served(f"O{n}", n // 200 + 1, (1, f"T{n}")) for n in numbers],
            record=Record(stories={"O9999": Story(steps=[last])}),
        )
    )
    await expect(tab.locator("#headline")).to_contain_text("99.9%")
    await tab.get_by_role("button", name="Next orders").click()
    await expect(listed(tab).first).to_have_text("O10")
    await tab.locator("#attention").get_by_role("button", name="O9999").click()
    await expect(listed(tab).last).to_have_text("O9999")
    await expect(tab.locator("#negotiation .won")).to_contain_text("12.50")
    assert await tab.locator("*").count() < 10_000
