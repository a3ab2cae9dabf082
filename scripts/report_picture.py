"""Draw docs/report.png from the demo shop's report: `python -m scripts.report_picture`.

It needs the `test` and `bench` extras, and chromium on PATH.
"""

import io
import subprocess
import sys
import tempfile
from pathlib import Path

from PIL import Image

from benchmarks.browser import LAPTOP, chromium, wait_for_charts

PICTURE = Path(__file__).resolve().parents[1] / "docs" / "report.png"
ROWS_SHOWN, COLOURS = 3, 128


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        subprocess.run([sys.executable, "-m", "pricecycle", "demo", "--folder", folder], check=True)
        page = browser.new_page(viewport=LAPTOP)
        page.goto(next(Path(folder).glob("*.html")).as_uri())
        wait_for_charts(page)
        last = page.locator("#review [data-series]").nth(ROWS_SHOWN - 1).bounding_box()
        clip = {"x": 0, "y": 0, "width": LAPTOP["width"], "height": last["y"] + last["height"]}
        shot = Image.open(io.BytesIO(page.screenshot(full_page=True, clip=clip))).convert("RGB")
    shot.quantize(COLOURS, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(
        PICTURE, optimize=True
    )


if __name__ == "__main__":
    main()
