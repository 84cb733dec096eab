import re
import socket
import subprocess
from contextlib import contextmanager

import psutil
from playwright.sync_api import expect
from support import ANNEX, HECON, build, submit, tables, wait_for

from hecon_nb.pipeline.kernel import end

PATIENCE = 90_000


@contextmanager
def lab(folder, home):
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    environment = psutil.Process().environ() | {"JUPYTER_TOKEN": "test"}
    environment |= dict.fromkeys(("JUPYTER_CONFIG_DIR", "JUPYTER_RUNTIME_DIR", "JUPYTER_DATA_DIR"), str(home))
    log = home / "log"
    with log.open("w") as said:
        server = psutil.Popen(
            [*HECON, "lab", folder, "--no-browser", "--port", str(port)],
            env=environment,
            stdout=said,
            stderr=subprocess.STDOUT,
        )
    try:
        yield wait_for(lambda: re.search(r"http://127\.0\.0\.1:\d+", log.read_text()))[0]
    finally:
        end(server)
        server.wait()


def test_a_slider_in_jupyterlab_changes_the_choice_and_saves_it(browser, tmp_path):
    folder = submit(tmp_path / "submission", threshold=5000, files={"data.csv": ANNEX.replace("D,", "$5 or $10,")})
    file = folder / "submission.yaml"
    file.write_text("# My comment\n" + file.read_text())
    with lab(folder, tmp_path) as address:
        page = browser.new_page(viewport={"width": 1300, "height": 6000})
        page.set_default_timeout(PATIENCE)
        page.goto(f"{address}/?token=test")
        page.get_by_text("Python 3 (hecon) | Idle").wait_for()
        page.get_by_role("menuitem", name="Run", exact=True).click()
        page.get_by_text("Run All Cells", exact=True).click()
        finding, picture = page.locator(".widget-html .findings"), page.locator("img.widget-image")
        expect(finding).to_contain_text("B is the cost-effective choice", timeout=PATIENCE)
        before = picture.get_attribute("src")

        track = page.locator(".noUi-base")
        track.click(position={"x": track.bounding_box()["width"] * 0.95, "y": 1})
        expect(finding).to_contain_text("$5 or $10 is the cost-effective choice", timeout=PATIENCE)
        expect(picture).not_to_have_attribute("src", before)
        assert page.locator(".jp-OutputArea mjx-container").count() == 0

        page.fill(".widget-text input", "2345")
        page.keyboard.press("Enter")
        expect(finding).to_contain_text("At 2,345 per unit of effect, C is", timeout=PATIENCE)
        page.get_by_role("button", name="Save to submission.yaml").click()
        page.get_by_text("Saved.").wait_for()

        offered = page.request.get(f"{address}/api/nbconvert?token=test").json()
        assert {"dossier_html", "dossier_pdf", "dossier_docx"} <= offered.keys()
        exported = page.request.get(f"{address}/nbconvert/dossier_pdf/notebooks/incremental.ipynb?token=test")
        assert exported.body().startswith(b"%PDF")
    assert file.read_text().startswith("# My comment\n")
    file.write_text(
        file.read_text().replace("  type: incremental", "  type: incremental\n  notebook: notebooks/incremental.ipynb")
    )
    assert tables(build(folder, trust=True))["net_benefit"][0]["nmb"] == 2345 * 7 - 375000
