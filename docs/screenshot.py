"""Take report.png and drivers.png again, from the demo's plan. It needs Chromium on the PATH."""

import shutil
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

from groupage.cli.plan import plan
from groupage.scenario.examples import WEEK

DAY = "Tue 2 Mar 2027"
WIDTH = 1400
DOCS = Path(__file__).parent


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        plan(scenario=WEEK, out=Path(folder))
        with sync_playwright() as playwright:
            browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
            tab = browser.new_page(viewport={"width": WIDTH, "height": 900})
            tab.goto(Path(folder, "report.html").as_uri())
            tab.select_option("#day", label=DAY)
            height = tab.evaluate("document.querySelector('#indicators').offsetTop")
            frame = {"x": 0, "y": 0, "width": WIDTH, "height": height}
            tab.screenshot(path=DOCS / "dispatcher/report.png", full_page=True, clip=frame)

            tab.goto(Path(folder, "drivers.html").as_uri())
            # Sheets out of view are not laid out, and would move the picture when they are.
            tab.add_style_tag(content=".sheet { content-visibility: visible }")
            sheets = tab.locator(".sheet", has=tab.locator(".break")).all()
            busiest = max(sheets, key=lambda sheet: sheet.locator("tr").count())
            busiest.screenshot(path=DOCS / "dispatcher/drivers.png")


if __name__ == "__main__":
    main()
