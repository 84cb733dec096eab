import pytest
from support import build, submit

import hecon_nb as hn


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = submit(tmp_path_factory.mktemp("sliders"), threshold=5000)
    (folder / "dossier.html").write_bytes(build(folder)["dossier.html"])
    return folder


def test_the_keyboard_moves_a_slider_to_the_values_that_python_gives(browser, folder):
    page = browser.new_page(viewport={"width": 375, "height": 700})
    events = []
    page.on("request", lambda request: request.url.startswith(("file:", "data:")) or events.append(request.url))
    page.on("console", events.append)
    page.on("pageerror", events.append)
    page.goto((folder / "dossier.html").as_uri())
    assert page.inner_text(".state") == "These are the submitted values."
    result = hn.incremental(folder / "data.csv", threshold=5000)
    page.focus(".sliders input")
    for key in ("ArrowRight", "Home", "End"):
        page.keyboard.press(key)
        moved = result.at(threshold=float(page.inner_text("output").replace(",", "")))
        assert page.inner_text(".view .findings") == moved.findings[0]
        shown = page.locator(".view td:nth-child(2)").all_inner_texts()
        assert [float(text.replace(",", "")) for text in shown] == moved.tables["net_benefit"].nmb.tolist()
        assert page.inner_text(".state") == "These are not the submitted values."
    page.click(".sliders button")
    assert page.inner_text("output") == "5,000"
    assert page.evaluate("document.documentElement.scrollWidth") == 375
    assert events == []


def test_it_reads_in_full_with_scripts_off(browser, folder):
    page = browser.new_page(java_script_enabled=False)
    page.goto((folder / "dossier.html").as_uri())
    assert "-318,000" in page.inner_text("main")
    assert not page.is_visible(".sliders")
