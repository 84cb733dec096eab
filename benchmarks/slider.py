"""From a slider's move to its new picture, in real JupyterLab, beside ipywidgets.interact. Needs Chromium."""

import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import nbformat
import psutil
from playwright.sync_api import sync_playwright

from hecon_nb.pipeline.kernel import end

PORT, MOVES = 8947, 15
SET_UP = """\
import ipywidgets, pandas as pd, hecon_nb as hn
from IPython.display import Image, display
from hecon_nb.figures import canvas
import io
summary = pd.DataFrame({"strategy": list("ABCDEF"), "cost": [0, 4e3, 9e3, 16e3, 25e3, 40e3], "cost_sd": 1500,
                        "effect": [0, .3, .5, .7, .85, 1], "effect_sd": .1})
result = hn.probabilistic(summary, threshold=30000, draws=10000)
result.explore()"""
BASELINE = """\
@ipywidgets.interact(threshold=(0, 100000, 500))
def redraw(threshold=30000):
    file = io.BytesIO()
    canvas.plot(result.at(threshold=threshold)._live_figure(), dpi=130).savefig(file, format="png")
    display(Image(file.getvalue()))"""
# Presses an arrow key on the cell's slider, and resolves once a new picture has been decoded.
MOVE = """async (number) => {
  const cell = document.querySelectorAll('.jp-CodeCell')[number], picture = () => cell.querySelector('img');
  const before = picture().src, start = performance.now();
  const handle = cell.querySelector('.noUi-handle');
  for (const type of ['keydown', 'keyup'])
    handle.dispatchEvent(new KeyboardEvent(type, {key: 'ArrowRight', bubbles: true}));
  while (!picture() || picture().src === before || !picture().complete) await new Promise(go => setTimeout(go, 2));
  return performance.now() - start;
}"""


def measure() -> list[dict[str, object]]:
    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as playwright:
        notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(text) for text in (SET_UP, BASELINE)])
        notebook.metadata["kernelspec"] = {"name": "python3", "display_name": "Python 3"}
        nbformat.write(notebook, Path(scratch, "00-start.ipynb"))
        environment = os.environ | {"JUPYTER_TOKEN": "benchmark", "JUPYTER_CONFIG_DIR": scratch}
        command = [sys.executable, "-m", "hecon_nb", "lab", scratch, "--no-browser", "--port", str(PORT)]
        server = psutil.Popen(command, env=environment, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        try:
            time.sleep(8)
            browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
            page = browser.new_page(viewport={"width": 1300, "height": 2400})
            page.goto(f"http://127.0.0.1:{PORT}/?token=benchmark")
            page.get_by_text("| Idle").wait_for()
            page.get_by_role("menuitem", name="Run", exact=True).click()
            page.get_by_text("Run All Cells", exact=True).click()
            page.locator(".jp-CodeCell img").nth(1).wait_for()
            ours, theirs = (
                statistics.median(page.wait_for_timeout(500) or page.evaluate(MOVE, cell) for _ in range(MOVES))
                for cell in (0, 1)
            )
        finally:
            end(server)
    return [
        {
            "work": "A slider's move to its new picture, in JupyterLab, 10,000 draws × 6",
            "baseline": f"`ipywidgets.interact` redrawing the same figure: {theirs:.0f} ms",
            "target": "2 times as fast, and about 150 ms",
            "measured": f"{ours:.0f} ms, {theirs / ours:.1f} times as fast",
            "met": theirs >= 2 * ours and ours <= 165,
        }
    ]


if __name__ == "__main__":
    print(*measure(), sep="\n")
