import io
import re

import pytest
from PIL import Image
from support import ANNEX, attempt, build, source_of, squeezed, submit, text_of, with_notebook

from hecon_nb import InputError
from hecon_nb.dossier import pandoc
from hecon_nb.pipeline.prepare import prepare

DOCUMENTS = ("dossier.html", "dossier.pdf", "dossier.docx")
FORMATS = ("html", "pdf", "docx")
BIBLIOGRAPHY = (
    "@article{murray, author={Murray, C.}, title={Generalized analysis}, journal={Health Economics}, year=2000}"
)


def png(colour="red"):
    file = io.BytesIO()
    Image.new("RGB", (40, 20), colour).save(file, "png")
    return file.getvalue()


def test_prose_takes_its_place_with_images_references_and_cited_values(tmp_path):
    files = {
        "text/p.md": "# Views\n\n5*3*2 agree [@murray].[^1]\n\n![A survey](survey.png)\n\n[^1]: A footnote.",
        "text/survey.png": png(),
        "e.md": "B costs {{ incremental/incremental/B/icer }} a QALY.\n\n"
        "| a | b |\n|---|---|\n| 1 | 2 |\n\n---\n\n- one\n- two",
        "refs.bib": BIBLIOGRAPHY,
    }
    keys = {
        "prose": {"economics": "e.md", "patient": "text/p.md"},
        "bibliography": "refs.bib",
        "cheers": {"5": "patient"},
    }
    built = build(submit(tmp_path, files=files, **keys), FORMATS)
    parts = (
        "1 Patient perspective Views",
        "5*3*2 agree (Murray 2000)",
        "Figure 1. A survey",
        "2 Health economics B costs 3,286 a QALY",
        "Generalized Analysis",
        "5. Study population Chapter 1 Patient",
        "28. Conflicts of interest Missing",
    )
    for name in DOCUMENTS:
        text = text_of(built, name)
        places = [text.find(squeezed(part)) for part in parts]
        assert places == sorted(places), name
        assert places[0] > 0
        assert "Afootnote." in text


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("![x](../outside.png)", "--trust"),
        ("| a | b |\n|---|---|\n| `x|y` | 1 \\| 2 | |\n| 1 | 2 | 3 |", "1 . 2 . 3 .. has more cells"),
        ("![x](http://127.0.0.1:9/a.png)", "network"),
        ("![x](data.csv)", "cannot be read"),
        ("![x](linked.svg)", "link to another file"),
        ("[price]{.confidental}", "means nothing"),
        ("[price\n\nlist]{.confidential}", "not complete"),
        ("text\n::: confidential\nprice\n:::", "not complete"),
        ("# Price {.confidential}", "means nothing"),
        ("[price]{confidential}", "no effect"),
        ("text\n\n    [price]{.confidential}", "no effect"),
        ('<span class="confidential">price</span>', "no effect"),
        ("a[^1]\n\n::: confidential\n[^1]: price\n:::", "outside its confidential block"),
        ("[price]{.confidential}", "no redacted copy is asked for"),
        ("{{ incremental.incremental.B.icer }}", "cited value is mistyped"),
        ("`{{ incremental/incremental/B/icer }}`", "cited value is mistyped"),
        ("[@nobody]", "no entry 'nobody'"),
    ],
)
def test_prose_that_reaches_out_or_could_leak_is_refused(tmp_path, text, message):
    (tmp_path / "outside.png").write_bytes(png())
    files = {"t.md": text, "linked.svg": '<svg><image href="../outside.png"/></svg>', "refs.bib": BIBLIOGRAPHY}
    with pytest.raises(InputError, match=message):
        prepare(submit(tmp_path / "in", files=files, prose={"patient": "t.md"}, bibliography="refs.bib"), trust=False)


def test_a_cited_value_that_does_not_exist_is_refused(tmp_path):
    failure = attempt(
        submit(tmp_path, files={"t.md": "{{ incremental/incremental/E/icer }}"}, prose={"patient": "t.md"})
    )
    assert failure.bad_input
    assert "no value" in failure.message


def test_nothing_that_depends_on_a_price_reaches_the_redacted_copies(tmp_path):
    def dossier(price, colour):
        prose = (
            f"B gives {{{{ incremental/incremental/B/effect }}}} QALYs for {{{{ incremental/incremental/B/cost }}}}, "
            f"[a list price of {price}[^n]]{{.confidential}}.\n\n::: confidential\n# At {price}\n\nA rebate.\n:::\n\n"
            f"![Price {price}](price.png)\n\n![Pathway](path.png){{.public}}\n\n"
            f"[^n]: Or {price + 1}.\n\n<!-- {price} -->"
        )
        files = {
            "data.csv": ANNEX.replace("403000", str(price)),
            "t.md": prose,
            "price.png": png(colour),
            "path.png": png(),
        }
        cells = [
            "print(alternatives.cost.max())",
            ("markdown", f"# We pay {price}", []),
            "alternatives",
            ("markdown", "Open words", ["public"]),
        ]
        keys = {"confidential": "cost", "threshold": 5000, "prose": {"economics": "t.md"}, "files": files}
        return build(with_notebook(tmp_path / colour, *cells, **keys), FORMATS, trust=True)

    first, second = dossier(403000, "blue"), dossier(987654, "green")
    assert sorted(name for name in first if name.startswith("redacted/")) == sorted(f"redacted/{n}" for n in DOCUMENTS)
    for name in DOCUMENTS:
        assert first[f"redacted/{name}"] == second[f"redacted/{name}"], name
        assert all(
            part in text_of(first, f"redacted/{name}")
            for part in ("Bgives17QALYsfor[withheld]", "Pathway", "Openwords")
        )
    page = first["dossier.html"].decode()
    assert "<mark>403,000</mark>" in page
    assert '<td class="n">17</td>' in page
    assert "w:highlight" in source_of("dossier.docx", first["dossier.docx"])


def test_sampled_effects_carry_no_trace_of_a_confidential_cost(tmp_path):
    def redacted(price):
        data = f"strategy,cost,effect,cost_sd,effect_sd,correlation\nA,100,1,90,0.9,0.5\nB,{price},2,90,0.9,0.5\n"
        appraisal = {"type": "probabilistic", "distribution": "lognormal", "draws": 200}
        return build(submit(tmp_path, appraisal, {"data.csv": data}, confidential="cost"))["redacted/dossier.html"]

    assert redacted(150) == redacted(900)


def test_a_models_costs_carry_no_trace_of_a_confidential_effect_into_a_later_appraisal(tmp_path):
    def redacted(risk):
        model = (
            "states: [Alive, Dead]\nstart: {Alive: 1}\ncycles: 3\ncycle_years: 1\nstrategies: {Care: {}}\n"
            f"transitions: {{Alive: {{Alive: rest, Dead: {risk}}}}}\ncosts: {{Alive: 100}}\neffects: {{Alive: 1}}\n"
        )
        appraisals = [{"type": "markov", "model": "model.yaml"}, {"type": "incremental", "source": "markov"}]
        folder = submit(tmp_path, files={"model.yaml": model}, appraisals=appraisals, confidential="effect")
        return build(folder)["redacted/dossier.html"]

    assert redacted(0.1) == redacted(0.6)


def test_check_finds_a_cited_value_that_does_not_exist(tmp_path):
    folder = submit(tmp_path, files={"e.md": "{{ incremental/incremental/B/icer }}"}, prose={"economics": "e.md"})
    assert prepare(folder, trust=False, follow_sources=True).prose
    (folder / "e.md").write_text("{{ incremental/incremental/Z/icer }}")
    with pytest.raises(InputError, match=r"e\.md.*0 rows begin with 'Z'"):
        prepare(folder, trust=False, follow_sources=True)


def test_a_number_that_opens_a_line_is_never_renumbered(tmp_path):
    text = "From\n1. januar to\n15. marts, with\n120. None died.\n\n3. maj first.\n\n9. juni next."
    text += "\n\nSteps:\n1. one\n2. two"
    built = build(submit(tmp_path, files={"e.md": text}, prose={"economics": "e.md"}), ("pdf",))
    for part in ("1. januar", "15. marts", "120. None", "3. maj", "9. juni", "1. one 2. two"):
        assert squeezed(part) in text_of(built, "dossier.pdf")


@pytest.mark.parametrize("text", ["1. a\n\n1. b", "1. a\n   wrapped\n1. b", "- A\n  1. x\n  2. y\n- B\n  1. z\n  2. w"])
def test_a_real_list_stays_a_list(tmp_path, text):
    prepared = prepare(submit(tmp_path, files={"e.md": text}, prose={"economics": "e.md"}), trust=False)
    assert not re.search(r"\d", pandoc.text_of(prepared.prose["economics"][0]["tree"]))
