"""Draw docs/report.png from the demo shop's report: `python -m scripts.report_picture`.

It needs the `test` extra, and chromium on PATH.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.browser import LAPTOP, chromium, wait_for_charts

PICTURE = Path(__file__).resolve().parents[1] / "docs" / "report.png"
ROWS_SHOWN = 3


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        subprocess.run([sys.executable, "-m", "pricecycle", "demo", "--folder", folder], check=True)
        page = browser.new_page(viewport=LAPTOP)
        page.goto(next(Path(folder).glob("*.html")).as_uri())
        wait_for_charts(page)
        last = page.locator("#review [data-series]").nth(ROWS_SHOWN - 1).bounding_box()
        clip = {"x": 0, "y": 0, "width": LAPTOP["width"], "height": last["y"] + last["height"]}
        page.screenshot(path=PICTURE, full_page=True, clip=clip)


if __name__ == "__main__":
    main()
