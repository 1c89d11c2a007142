"""Remakes report.png from a month of a bundled case. Needs the `dev` extra, and chromium on PATH.

python docs/images/make_report_picture.py [RUN.h5]
"""

import shutil
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

import hotstart

FLAGS = ["--disable-gpu", "--disable-background-networking", "--disable-component-update"]
WIDTH_PX, SHOWN = 1240, ["2025-04-14", "2025-04-28"]
SPRING = {"time.start": "2025-04-01", "time.end": "2025-05-01", "payments.chp_bonus.first": None}
SPRING |= {"payments.chp_bonus.period": "run"}

source = sys.argv[1] if sys.argv[1:] else hotstart.simulate(hotstart.load_case("municipal-utility", SPRING))
with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
    hotstart.write_report(source, report := Path(folder, "report.html"))
    browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=FLAGS)
    page = browser.new_page(viewport={"width": WIDTH_PX, "height": 1200})
    page.goto(report.as_uri())
    page.wait_for_selector(".chart .main-svg")
    page.eval_on_selector(
        ".chart", "(chart, days) => void Plotly.relayout(chart, {'xaxis.range': days})", SHOWN
    )
    page.wait_for_selector("text=Showing every step")
    card = page.locator("figure").first.bounding_box()
    clip = {"x": 0, "y": 0, "width": WIDTH_PX, "height": card["y"] + card["height"] + 10}
    page.screenshot(path=Path(__file__).with_name("report.png"), clip=clip)
