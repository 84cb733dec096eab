import numpy as np
import pytest

from hecon_nb import InputError
from hecon_nb.intake.draws import read_draws
from hecon_nb.intake.reader import Reader
from hecon_nb.intake.settings import DrawSettings

COSTS, EFFECTS = "Old,New\n10.5,20\n11,22\n15,27\n", "Old,New\n1,2\n3,4\n5,6\n"


def read(folder, **texts):
    for name, text in texts.items():
        (folder / name).write_bytes(text.encode())
    return read_draws(DrawSettings(**{name: name for name in texts}), Reader(folder, False))


@pytest.mark.parametrize(
    "texts",
    [
        {"costs": COSTS, "effects": EFFECTS},
        {"costs": COSTS, "effects": "New,Old\n2,1\n4,3\n6,5\n"},
        {"costs": COSTS, "effects": "NEW (QALYs),old (QALYs)\n2,1\n4,3\n6,5\n"},
        {"costs": COSTS, "effects": "e1,e2\n1,2\n3,4\n5,6\n"},
        {
            "costs": "PSA\nSeed;7\n\nSim no.;Old;New;Notes\n1;10,5;20;\n2;11;22;odd\n3;15;27;\nMean;12;23\nSD;2;3\n",
            "effects": EFFECTS,
        },
        {"costs": ",Old,New\n0,10.5,20\n1,11,22\n2,15,27\n,12.17,23\n", "effects": EFFECTS},
        {"costs": COSTS + "\n12.17,23\n", "effects": EFFECTS},
        {"costs": "Old (£000s),New (£000s)\n0.0105,0.02\n0.011,0.022\n0.015,0.027\n", "effects": EFFECTS},
        {"costs": "run,Old,New\n3,15,27\n1,10.5,20\n2,11,22\n", "effects": "run,Old,New\n1,1,2\n2,3,4\n3,5,6\n"},
        {"costs": COSTS, "effects": "Total QALYs New,Total QALYs Old\n2,1\n4,3\n6,5\n"},
        {"costs": COSTS + "12.17,23,Mean\n2,3,SD\n", "effects": EFFECTS + "\n3,4\n2,2\n"},
        {
            "costs": COSTS + "Mean,\n12.17,23\n",
            "effects": "Run,Old,New\n1,1,2\n2,3,4\n3,5,6\nPSA mean,3,4\nP97.5,5,6\n",
        },
        {
            "costs": ",Iteration,Seed,Old,New,Incremental\n0,1,7,10.5,20,9.5\n1,2,9,11,22,11\n2,3,4,15,27,12\n",
            "effects": EFFECTS,
        },
        {"data": "Costs and QALYs\nOld QALYs,Old cost,Effekt New,Omkostning New\n1,10.5,2,20\n3,11,4,22\n5,15,6,27\n"},
        {"data": "e.Old,c.Old,e.New,c.New\n1,10.5,2,20\n3,11,4,22\n5,15,6,27\n"},
        {
            "data": "Iteration,Arm,Costs,QALYs\n2,Old,11,3\n1,New,20,2\n1,Old,10.5,1\n"
            "2,New,22,4\n3,Old,15,5\n3,New,27,6\nMean,Old,12,3\n"
        },
    ],
)
def test_every_form_gives_the_same_draws(tmp_path, texts):
    draws = read(tmp_path, **texts)
    assert draws.names == ("Old", "New")
    assert draws.cost.tolist() == [[10.5, 20], [11, 22], [15, 27]]
    assert draws.effect.tolist() == [[1, 2], [3, 4], [5, 6]]


def test_an_unlabelled_row_of_means_under_many_draws_is_skipped(tmp_path):
    values = np.random.default_rng(1).random((50, 2))
    text = lambda rows: "Old,New\n" + "".join(f"{a},{b}\n" for a, b in rows)  # noqa: E731
    assert len(read(tmp_path, costs=text([*values, values.mean(0)]), effects=text(values))) == 50


@pytest.mark.parametrize("header", ["$5 or $10 dose,007,NA", "Usual,10,20", "1,2,3"])
def test_names_of_draws_may_look_like_numbers(tmp_path, header):
    text = f"{header}\n1.5,4,9\n2.5,7,8\n"
    assert read(tmp_path, costs=text, effects=text).names == tuple(header.split(","))


def test_an_empty_correlation_is_none(tmp_path):
    draws = read(tmp_path, data="strategy,cost,effect,cost_sd,effect_sd,correlation\nA,0,0,0,0,\nB,5,5,1,1,0.5\n")
    assert not draws.cost[:, 0].any()


def test_a_last_draw_that_happens_to_be_the_mean_is_kept(tmp_path):
    text = "Old,New\n" + "1000,5000\n3000,9000\n2000,7000\n" * 10
    assert len(read(tmp_path, costs=text, effects=text)) == 30


def test_a_strategy_may_be_called_no(tmp_path):
    assert read(tmp_path, costs=COSTS.replace("Old", "No"), effects="No,New\n7,2\n3,4\n5,6\n").names == ("No", "New")


@pytest.mark.parametrize(
    ("texts", "message"),
    [
        ({"costs": COSTS + "1,1\n", "effects": EFFECTS}, "costs has 4 draws but effects has 3"),
        ({"costs": COSTS, "effects": EFFECTS.replace("New", "Newer")}, "'New' is in costs but not in effects"),
        ({"costs": COSTS.replace("22", ""), "effects": EFFECTS}, "row 3, column 'New': the cell is empty"),
        ({"costs": COSTS.replace("22", "Inf"), "effects": EFFECTS}, "'Inf' is not a finite number"),
        ({"costs": COSTS.replace("10.5,20", "NA,NA"), "effects": EFFECTS}, "row 2, column 'Old': 'NA'"),
        ({"costs": "Old,New\n1,NA\n2,NA\n3,NA\n", "effects": EFFECTS}, "column 'New'"),
        ({"costs": "Iteration,Old,New\n1,1,2\n2,3,4\n3,5,6\nOdd,1,1\n", "effects": EFFECTS}, "neither a draw's number"),
        ({"costs": COSTS.replace("10.5,20", "-,-"), "effects": EFFECTS}, "'-' is not"),
        ({"costs": "Old,New\n1,DKK 3k\n2,DKK 4k\n3,x\n", "effects": EFFECTS}, "'DKK 3k' is not"),
        ({"costs": COSTS, "effects": "QALYs in thousands\n" + EFFECTS}, "scale"),
        ({"data": "strategy,cost,effect,cost sd,SD\nA,1,1,1,1\n"}, "what 'SD' is the standard deviation of"),
        ({"data": "strategy,cost,effect,cost sd\nA,100,1,20%\n"}, "in percent but its mean is not"),
        ({"costs": "1,2\n3,4\n5,6\n", "effects": EFFECTS}, "no row of names"),
        ({"costs": "A,B\n1,2\n", "effects": "A,B\n1,2\n"}, "single draw"),
        ({"data": "draw,strategy,cost,effect\n1,A,1,1\n2,A,1,1\n1,B,1,1\n"}, "draw 2 of 'B' is missing"),
        ({"data": "strategy,cost,effect\nA,1,1\nB,2,2\n"}, "single draw"),
    ],
)
def test_no_draw_is_dropped_or_guessed(tmp_path, texts, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, **texts)


@pytest.mark.parametrize("dialect", [{}, {ord(","): ";", ord("."): ","}])
def test_the_quick_way_through_a_long_file_reads_and_refuses_the_same(tmp_path, monkeypatch, dialect):
    monkeypatch.setattr("hecon_nb.intake.delimited.ENDS", 300)
    values = np.random.default_rng(2).normal(0, 1e3, (200, 2))
    lines = ["run,Old,New", *(f"{at + 1},{a},{b}" for at, (a, b) in enumerate(values)), "Mean,0,0"]
    text = "\r\n".join(lines).translate(dialect)
    assert read(tmp_path, costs=text, effects=text).cost.tolist() == values.tolist()
    for damage in ("100,,1", "100,1e,1", "100,1", "100,1e999,1"):
        broken = "\r\n".join([*lines[:100], damage, *lines[101:]]).translate(dialect)
        with pytest.raises(InputError, match="row 101"):
            read(tmp_path, costs=broken, effects=text)


def test_headings_are_held_against_the_submissions_outcome_and_currency(tmp_path):
    (tmp_path / "t").write_text("Strategy,Cost (EUR),Cures,Cost SD,Cures st. dev.\nA,10,5,1,2\n")
    settings = DrawSettings(data="t", outcome="Cures", currency="€")
    assert read_draws(settings, Reader(tmp_path, False)).effect.std() == pytest.approx(2, rel=0.05)
    with pytest.raises(InputError, match="is in EUR, but `currency` is DKK"):
        read_draws(settings.model_copy(update={"currency": "DKK"}), Reader(tmp_path, False))


@pytest.mark.parametrize("names", [("007", "NA"), ("Guideline (2019)", "New"), ("Low cost", "High cost")])
def test_odd_names_stay_as_written(tmp_path, names):
    (tmp_path / "c.csv").write_text(",".join(names) + "\n1.5,20\n2.5,30\n")
    (tmp_path / "e.csv").write_text(",".join(names) + "\n1,2\n3,4\n")
    (tmp_path / "d.csv").write_text(",".join(f"e.{n},c.{n}" for n in names) + "\n1,1.5,2,20\n3,2.5,4,30\n")
    for keys in ({"costs": "c.csv", "effects": "e.csv"}, {"data": "d.csv"}):
        draws = read_draws(DrawSettings(**keys), Reader(tmp_path, False))
        assert (draws.names, draws.cost.tolist()) == (names, [[1.5, 20], [2.5, 30]])


def test_a_parameter_may_be_called_like_an_index_or_a_remark(tmp_path):
    (tmp_path / "p.csv").write_text("draw,obs,source\n1,0.5,0.25\n2,0.75,0.5\n")
    frame = Reader(tmp_path, False).matrix("p.csv", DrawSettings(), "parameter")
    assert frame.to_dict("list") == {"obs": [0.5, 0.75], "source": [0.25, 0.5]}


def sheet(top="", bottom="", margin=""):
    draws = np.random.default_rng(1).normal([1000, 2000], 100, (60, 2)).round(2)
    old, new = draws.mean(axis=0).round(2)
    body = "".join(f"{margin.format(at)}{a},{b}\n" for at, (a, b) in enumerate(draws, 1))
    return f"{',' * bool(margin)}Old,New\n{top}{body}{bottom}".format(old=old, new=new), draws


@pytest.mark.parametrize(
    "layout",
    [
        {"top": "{old},{new}\n100.1,99.2\n"},
        {"margin": "{},", "bottom": "0.025,800,1800\n0.975,1200,2200\n"},
        {"margin": ",", "bottom": "95% LCI,800,1800\n"},
        {"margin": "Sim {},", "top": "Live,1,2\n"},
    ],
)
def test_statistics_are_no_draws(tmp_path, layout):
    text, draws = sheet(**layout)
    (tmp_path / "c.csv").write_text(text.replace(",Old", "Draw,Old") if "{}" in layout.get("margin", "") else text)
    assert Reader(tmp_path, False).matrix("c.csv", DrawSettings(), "cost").to_numpy().tolist() == draws.tolist()


def test_increments_beside_both_measures_are_no_strategy(tmp_path):
    headings = "Cost Old,Cost New,QALYs Old,QALYs New,Incremental cost,Incremental QALYs,ICER"
    assert read(tmp_path, data=f"{headings}\n10,25,1,3,15,2,7.5\n12,20,2,3,8,1,8\n").names == ("Old", "New")


def test_columns_are_not_paired_against_their_names(tmp_path):
    assert read(tmp_path, costs=COSTS, effects="New¹,Old²\n2,1\n4,3\n6,5\n").effect[0].tolist() == [1, 2]
    with pytest.raises(InputError, match="another column"):
        read(
            tmp_path,
            costs=COSTS.replace("Old,New", "Usual care,Home monitoring"),
            effects=EFFECTS.replace("Old,New", "Home,Usual"),
        )


def test_a_box_of_statistics_beside_the_draws_takes_none_of_them(tmp_path):
    rows = "1,10,20,,Mean,12\n2,11,22,,SD,2\n" + "".join(f"{draw},15,27,,,\n" for draw in range(3, 10))
    draws = read(tmp_path, costs=f"draw,Old (2023),New (2023),,,\n{rows}", effects="Old,New\n" + "1,2\n" * 9)
    assert (draws.names, len(draws)) == (("Old", "New"), 9)


def test_draws_made_by_hand_may_begin_with_their_centre(tmp_path):
    rows = "".join(f"{10000 + 100 * step},{20000 + 300 * step}\n" for step in sorted(range(-7, 8), key=abs))
    assert len(read(tmp_path, costs=f"Old,New\n{rows}", effects=f"Old,New\n{rows}")) == 15
