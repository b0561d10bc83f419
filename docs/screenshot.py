"""Take report.png again, from the demo's plan. It needs Chromium on the PATH."""

import shutil
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

from groupage.cli.plan import plan
from groupage.scenario.examples import WEEK

ORDER = "DO4"
WIDTH = 1400


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        plan(scenario=WEEK, out=Path(folder))
        with sync_playwright() as playwright:
            browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
            tab = browser.new_page(viewport={"width": WIDTH, "height": 900})
            tab.goto(f"{Path(folder, 'report.html').as_uri()}#order={ORDER}")
            tab.wait_for_selector("#negotiation h2")
            height = tab.evaluate("document.querySelector('#negotiation').offsetTop")
            frame = {"x": 0, "y": 0, "width": WIDTH, "height": height}
            tab.screenshot(path=Path(__file__).with_name("report.png"), full_page=True, clip=frame)


if __name__ == "__main__":
    main()
