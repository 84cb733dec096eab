import base64
import io
import re

import docx
import nbformat
import openpyxl
import pandas as pd
import pypdf
import pytest
from PIL import Image
from support import ANNEX, build, source_of, squeezed, submit, tables, text_of, with_notebook

from hecon_nb import resources

ALL = ("html", "pdf", "docx", "xlsx")
DOCUMENTS = ("dossier.html", "dossier.pdf", "dossier.docx")
AWKWARD = [
    "<script>alert(1)</script>",
    "=1+2",
    "{=A1}",
    "$5 or $10",
    "#set text(9pt)",
    "_a_ *b* \\n",
    "{{ 7 * 7 }}",
    'x"); #panic("',
    "{names}",
]


@pytest.fixture(scope="module")
def annex(tmp_path_factory):
    return build(submit(tmp_path_factory.mktemp("annex"), threshold=5000, currency="DKK", applicant="A clinic"), ALL)


@pytest.mark.parametrize("name", DOCUMENTS)
def test_each_document_has_a_cover_table_17_and_an_appendix_but_no_code(annex, name):
    text = text_of(annex, name)
    for part in (
        "A clinic",
        "31 January 2026",
        "Contents",
        "B 403,000 17 23,000 7 3,286 (B-C) n.a.",
        "Figure 1.",
        "SHA-256",
    ):
        assert squeezed(part) in text
    assert "hn." not in text
    assert "RunAllCells" not in text


def test_the_pdf_is_tagged_a4_with_vector_figures(annex):
    pdf = pypdf.PdfReader(io.BytesIO(annex["dossier.pdf"]))
    assert "/StructTreeRoot" in pdf.root_object
    assert {(round(page.mediabox.width), round(page.mediabox.height), len(page.images)) for page in pdf.pages} == {
        (595, 842, 0)
    }


def test_word_has_real_headings_captions_and_tables(annex):
    word = docx.Document(io.BytesIO(annex["dossier.docx"]))
    assert [p.text for p in word.paragraphs if p.style.name == "Heading 1"][:2] == [
        "Summary of findings",
        "1 Incremental analysis",
    ]
    assert sum(p.style.name == "Caption" for p in word.paragraphs) == len(word.tables) + len(word.inline_shapes)
    assert [cell.text for cell in word.tables[1].rows[2].cells][:6] == ["C", "380,000", "10", "5,000", "3", "1,667"]


def test_excel_holds_every_table_as_unrounded_numbers(annex):
    book = openpyxl.load_workbook(io.BytesIO(annex["tables.xlsx"]))
    assert len(book.sheetnames) == len(tables(annex)) + 1
    icer = book["1 incremental"]["H5"]
    assert (icer.value, icer.number_format) == (pytest.approx(5000 / 3), "#,##0")


def test_each_figure_is_saved_as_svg_and_png(annex):
    assert annex["figures/01-frontier.svg"].startswith(b"<svg")
    assert Image.open(io.BytesIO(annex["figures/01-frontier.png"])).width > 1500


def test_the_same_inputs_give_the_same_bytes(annex, tmp_path):
    again = build(submit(tmp_path, threshold=5000, currency="DKK", applicant="A clinic"), ALL)
    assert [name for name in annex if annex[name] != again[name]] == ["dossier.ipynb"]


def test_names_titles_and_prose_stay_text(tmp_path):
    data = pd.DataFrame({"strategy": AWKWARD, "cost": [n * n for n in range(9)], "effect": range(9)}).to_csv(
        index=False
    )
    prose = '<img src=x onerror=alert(1)> costs $5 and$6$ #panic("x") @a \\input{f} '
    prose += '{{ 7 * 7 }} [a](javascript:b) [c]{onclick="d"}\n\n```{=html}\n<script>alert(2)</script>\n```'
    title = "<b>T</b> $1 $2 #x {{ y }}"
    keys = {"title": title, "currency": "$<i>$", "outcome": "$x^$", "threshold": 3, "prose": {"clinical": "text.md"}}
    files = build(submit(tmp_path, files={"data.csv": data, "text.md": prose}, **keys), ALL)
    for name in DOCUMENTS:
        text = text_of(files, name)
        assert [
            part
            for part in [*AWKWARD, title, "onerror=alert(1)>", "$5 and$6$ #panic(", "alert(2)"]
            if squeezed(part) not in text
        ] == []
    assert not re.search(r"<script>alert|<b>T<|<i>|<img src=x|javascript:|onclick", files["dossier.html"].decode())
    assert not re.search("<f[ >]", source_of("tables.xlsx", files["tables.xlsx"]))
    assert ">$5 or $10</text>" in files["figures/01-frontier.svg"].decode()


def test_danish_is_whole(tmp_path):
    files = build(submit(tmp_path, language="da", currency="DKK", outcome="QALY", threshold=5000), ALL)
    for name in DOCUMENTS:
        for part in ("31. januar 2026", "Ved 5.000 DKK pr. QALY er B", "375.000", "Stærkt domineret", "Tabel 2."):
            assert squeezed(part) in text_of(files, name)
    assert "10.000" in files["figures/01-frontier.svg"].decode()


def test_a_third_language_and_a_profile_of_ones_own_need_no_code(tmp_path):
    profile = (
        (resources.PROFILES / "dhtc.yaml")
        .read_text(encoding="utf-8")
        .replace("cost, effect, delta_cost, delta_effect, ", "")
    )
    own = {"de.po": 'msgid "Strongly dominated"\nmsgstr "Stark dominiert"\n', "own.yaml": profile}
    text = text_of(
        build(submit(tmp_path, files=own, language="de", catalogue="de.po", profile="own.yaml")), "dossier.html"
    )
    assert "31.Januar2026" in text
    assert "C1.667(C-A)n.a.E–Starkdominiert" in text


def test_the_nice_profile_gives_net_health_benefit_at_both_thresholds(tmp_path):
    files = build(submit(tmp_path, profile="nice"))
    found = {row["threshold"]: row["nhb"] for row in tables(files)["net_benefits"] if row["strategy"] == "A"}
    assert found == pytest.approx({25000: 7 - 15, 35000: 7 - 375 / 35})
    assert "Fullyincrementalanalysis" in text_of(files, "dossier.html")


def test_a_users_own_cells_go_into_the_dossier(tmp_path):
    cells = [
        ("markdown", "## My note\n\nIt costs $5 or $10, and $\\lambda E$ is *health*.", []),
        "import pandas as pd, warnings\nwarnings.warn('noise')",
        "pd.DataFrame([range(7000, 7018)], columns=[f'measure_{n}' for n in range(18)])",
        "import matplotlib.pyplot as plt\nplt.plot([1, 2])",
        "print(open('data.csv').readline())",
    ]
    files = build(with_notebook(tmp_path, *cells), ALL, trust=True)
    for name in DOCUMENTS:
        text = text_of(files, name)
        assert all(part in text for part in ("Mynote", "$5or$10", "measure_17", "7017", ANNEX.split()[0]))
        assert "noise" not in text
        assert "Line2D" not in text
    page = files["dossier.html"].decode()
    assert "<math" in page
    assert base64.b64decode(re.search(r'image/png;base64,([^"]+)', page)[1]).startswith(b"\x89PNG")


def test_a_long_table_repeats_its_header(tmp_path):
    data = "strategy,cost,effect\n" + "".join(f"S{n},{n * n},{n}\n" for n in range(100))
    pdf = pypdf.PdfReader(io.BytesIO(build(submit(tmp_path, files={"data.csv": data}), ["pdf"])["dossier.pdf"]))
    pages = [squeezed(page.extract_text()) for page in pdf.pages if "n.a." in page.extract_text()]
    assert len(pages) > 1
    assert all("Statementofdominance" in page for page in pages)


def test_a_notebook_written_from_nothing_gets_the_keys_and_a_chapter(tmp_path):
    notebook = nbformat.writes(nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell("print(threshold * 2)")]))
    files = build(submit(tmp_path, {"notebook": "own.ipynb"}, {"own.ipynb": notebook}, threshold=4321), ALL, trust=True)
    assert "8642" in text_of(files, "dossier.pdf")
    assert tables(files) == {}


def test_the_who_profile_leads_with_the_league_table(tmp_path):
    appraisals = [{"type": kind, "data": "data.csv", "title": kind} for kind in ("incremental", "league")]
    text = text_of(build(submit(tmp_path, profile="who", appraisals=appraisals)), "dossier.html")
    assert "Summaryoffindings1league2incremental" in text
