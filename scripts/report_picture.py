"""`python scripts/report_picture.py`: redraw docs/report.png, the top of the example's report.

It needs the development packages, and Chromium on the PATH.
"""

import shutil
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

import pensionlens

QUIET_CHROMIUM = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
WIDTH = 1100


def draw(picture, chromium):
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        report = Path(folder) / "report.html"
        pensionlens.report(example="cities-2009", output=report)
        browser = playwright.chromium.launch(executable_path=chromium, args=QUIET_CHROMIUM)
        page = browser.new_page(offline=True, viewport={"width": WIDTH, "height": 900})
        page.goto(report.as_uri())
        page.wait_for_selector("#bridge svg")
        page.wait_for_selector("#rate svg")
        last = page.locator("#rate").bounding_box()
        top = {"x": 0, "y": 0, "width": WIDTH, "height": last["y"] + last["height"] + 16}
        page.screenshot(path=picture, full_page=True, clip=top)


if __name__ == "__main__":
    target = Path(__file__).resolve().parents[1] / "docs" / "report.png"
    draw(target, shutil.which("chromium") or sys.exit("Install Chromium, and put it on the PATH."))
    print(f"Wrote {target}")
