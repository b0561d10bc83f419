"""A day's work through the three pages, in a real browser."""

from playwright.async_api import async_playwright, expect

from tests.deployment.pages.running import SCENARIO, running
from tests.report.browser import launch_options, watched

PHONE = {"viewport": {"width": 360, "height": 740}, "is_mobile": True, "has_touch": True}
ODD = "<b>O2"


async def press(tab, name):
    await tab.get_by_role("button", name=name, exact=True).click()


async def send(tab, opener, verb, **fields):
    """Opens a dialog, fills it in and sends it."""
    await press(tab, opener)
    for name, value in fields.items():
        await tab.fill(f"dialog [name={name}]", value)
    await press(tab.locator("dialog"), verb)


async def turn_to(tab, section):
    await tab.get_by_role("link", name=section).click()
    return tab.locator(f"section[aria-label='{section}']")


async def book(shipper):
    form = await turn_to(shipper, "New order")
    await form.get_by_label("Your order number").fill(ODD)
    await form.locator("[name=from]").select_option("A")
    await form.locator("[name=to]").select_option("H")
    await form.get_by_label("Quantity").fill("4")
    await form.get_by_label("Ready").fill("2027-03-02T08:00")
    await form.get_by_label("Due").fill("2027-03-02T20:00")
    await press(form, "Get a quote")
    await expect(form.locator(".outcome")).to_contain_text("arrives Tue 2 Mar 10:00")
    await press(form, "Book")


async def lose_the_next_answer(tab, path):
    async def lose(route):
        await route.fetch()
        await route.abort()

    await tab.route(f"**/{path}", lose, times=1)


async def test_a_day_through_the_pages(deploy):
    async with running(deploy(SCENARIO)) as clients, async_playwright() as playwright:
        browser = await playwright.chromium.launch(**launch_options())
        shipper, operator = await browser.new_page(), await browser.new_page()
        driver = await browser.new_page(**PHONE)
        with (
            watched(shipper, clients["shipper"].url) as shipper_faults,
            watched(driver, clients["carrier"].url) as driver_faults,
            watched(operator, clients["platform"].url),
        ):
            # A wrong token is said to be wrong. The right one is typed, or comes in a link.
            await shipper.goto(clients["shipper"].page)
            for token in (clients["carrier"].token, clients["shipper"].token):
                await shipper.get_by_label("Token").fill(token)
                await press(shipper, "Sign in")
                if token != clients["shipper"].token:
                    await expect(shipper.locator("dialog")).to_contain_text("not this party's")
            assert "401" in shipper_faults.pop()
            for tab, client in ((driver, clients["carrier"]), (operator, clients["platform"])):
                await tab.goto(f"{client.page}#token={client.token}")
                await expect(tab).to_have_url(client.page)

            await book(shipper)
            new, old = (shipper.locator("[aria-label=Orders] .rows > li").nth(n) for n in (0, 1))
            await expect(new).to_contain_text(f"{ODD}A → H · 4 unitsbookedexpected Tue 2 Mar 10:00")

            # A phone that loses the answer sends the delay again, and it counts once.
            tours = driver.locator("[aria-label=Tours]")
            await lose_the_next_answer(driver, "api/delays")
            await send(driver, "Delay: N1", "Report the delay", minutes="30")
            await expect(driver.locator("dialog")).to_contain_text("There was no answer")
            assert "ERR_FAILED" in driver_faults.pop()
            await press(driver, "Report the delay")
            await expect(driver.locator("#toast")).to_contain_text("This is report 1.")
            await expect(tours).to_contain_text("arrives 10:30")
            await expect(old).to_contain_text("expected Mon 1 Mar 10:30")
            await expect(operator.locator("#disruptions")).to_contain_text("N1 (north) 30 min late")
            await expect(operator.locator("#gantt :is(.now, .disrupted) line")).to_have_count(2)

            await send(driver, "Picked up: O1 (mill)", "Report it picked up", signed_by="<i>dock")
            await expect(tours).to_contain_text("signed by <i>dock")
            await expect(old).to_contain_text("picked-up")
            await send(driver, "Lock: N1", "Lock the day")
            await expect(tours).to_contain_text("Locked on Mon 1 Mar.")
            assert await driver.evaluate("document.documentElement.scrollWidth") == 360

            reports = await turn_to(driver, "Reports")
            await send(driver, "Take back report 2", "Take it back")
            await expect(reports).to_contain_text("taken back")
            await expect(old).to_contain_text("booked")
            await expect(await turn_to(driver, "Changes")).to_contain_text(f"{ODD} (mill) New:")
            await expect(await turn_to(driver, "Statement")).to_contain_text("You are owed")

            await press(operator.locator("#orders"), "O1")
            await send(operator, "Cancel O1", "Cancel the order", reason="the dock is shut")
            await expect(old).to_contain_text("operator has cancelled it: the dock is shut")
            await expect(operator.locator("#changes")).to_contain_text("the dock is shut")

            await turn_to(driver, "Tours")
            await tours.locator("[name=day]").select_option("2027-03-02")
            await send(driver, f"Decline: {ODD} (mill)", "Decline it")
            await expect(new).to_contain_text("stranded")
            await send(driver, "Breakdown: N1", "Report the breakdown")
            await expect(operator.locator("#disruptions")).to_contain_text("until it is repaired")
            await send(driver, "Repaired: N1", "Put it back in service")
            await expect(tours).not_to_contain_text("out of service")

            await press(new, ODD)
            await send(shipper, f"Cancel {ODD}", "Cancel the order")
            await expect(new.locator(".status")).to_have_text("cancelled")
            await press(shipper, "Sign out")
            await expect(shipper.get_by_label("Token")).to_be_visible()
        await browser.close()
