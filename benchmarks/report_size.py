"""The size of a report, and how soon it answers in Chromium. Needs the `dev` extra, and chromium on PATH.

    python benchmarks/report_size.py [RUN.h5]...

Without files, it takes half-hourly runs of random flows, which compress worse than real ones.
"""

import shutil
import sys
import tempfile
import time
from pathlib import Path

from playwright.sync_api import sync_playwright

from hotstart.report.api import write_report

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from long_runs import long_run

FLAGS = ["--disable-gpu", "--disable-background-networking", "--disable-component-update"]
CLICK_TO_PAINT_MS = """async (button) => {
    const began = performance.now();
    button.click();
    await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
    return performance.now() - began;
}"""


def measure(browser, name, source, path):
    began = time.perf_counter()
    write_report(source, path, force=True)
    write_s = time.perf_counter() - began
    with browser.new_page(viewport={"width": 1280, "height": 900}) as page:
        page.set_default_timeout(300_000)
        page.goto(path.as_uri())
        page.wait_for_selector(".chart .main-svg")
        open_ms = page.evaluate("performance.now()")
        page.locator("[data-chart=commitment]").scroll_into_view_if_needed()
        page.wait_for_selector("[data-chart=commitment] .main-svg")
        zoom_ms = [
            page.eval_on_selector(f"button:text('{b}')", CLICK_TO_PAINT_MS) for b in ("Month", "Week", "All")
        ]
    print(
        f"{name}: {path.stat().st_size / 1e6:.1f} MB, written in {write_s:.1f} s, "
        f"first chart after {open_ms / 1000:.1f} s, slowest zoom {max(zoom_ms) / 1000:.2f} s",
        flush=True,
    )


def main():
    made = ((f"{u} units, {y} years", long_run(u, y)) for u, y in ((13, 1), (130, 1), (13, 10)))
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as folder:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=FLAGS)
        for name, source in [(path, path) for path in sys.argv[1:]] or made:
            measure(browser, name, source, Path(folder, "report.html"))


if __name__ == "__main__":
    main()
