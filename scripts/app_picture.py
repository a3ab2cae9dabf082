"""Draw docs/app.png from the demo's shop in the app: `python -m scripts.app_picture`.

It needs the `test` extra, and chromium on PATH.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.browser import chromium

PICTURE = Path(__file__).resolve().parents[1] / "docs" / "app.png"
COMMAND = [sys.executable, "-m", "pricecycle"]
WIDTH, ROWS_SHOWN = 1360, 4


def main() -> None:
    os.environ["PRICECYCLE_USER"] = "demo"
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        subprocess.run([*COMMAND, "demo", "--folder", folder], check=True)
        serve = [*COMMAND, "serve", "--port", "0", "--db", f"sqlite:///{folder}/simulated.db"]
        with subprocess.Popen(serve, stdout=subprocess.PIPE, text=True) as server:
            try:
                page = browser.new_page(viewport={"width": WIDTH, "height": 800})
                page.goto(server.stdout.readline().split()[-1])
                page.goto(f"{page.url}runs/1/prices")
                page.locator("[data-series]").nth(1).click()
                page.locator(".js-plotly-plot").nth(1).wait_for()
                last = page.locator("[data-series]").nth(ROWS_SHOWN - 1).bounding_box()
                clip = {"x": 0, "y": 0, "width": WIDTH, "height": last["y"] + last["height"]}
                page.screenshot(path=PICTURE, full_page=True, clip=clip)
            finally:
                server.terminate()


if __name__ == "__main__":
    main()
