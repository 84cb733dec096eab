import csv
import datetime
import io
import zipfile

import openpyxl
import pandas as pd
import pytest
import xlsxwriter
import xlwt
from hypothesis import given
from hypothesis import strategies as st
from openpyxl.workbook.defined_name import DefinedName

from hecon_nb import InputError
from hecon_nb.intake.headings import COST, EFFECT, STRATEGY, Wanted
from hecon_nb.intake.keys import Layout
from hecon_nb.intake.reader import Reader

ROWS = [["Sædvanlig pleje", 375000.0, 7.25], ["007", -380000.5, 10.0], ["NA", 0.0, 0.125]]
HEADER = ["strategy", "cost", "effect"]


def read(folder, content, **layout):
    (folder / "file").write_bytes(content.encode() if isinstance(content, str) else content)
    return Reader(folder, False).table("file", [STRATEGY, COST, EFFECT], Layout(**layout)).to_numpy().tolist()


@st.composite
def saved_tables(draw):
    """A table, and the bytes of one of the many ways to save it."""
    pick = lambda *options: draw(st.sampled_from(options))  # noqa: E731
    names = draw(
        st.lists(
            st.sampled_from(["Øvelser", "A, B", "x;y", '5" nail', "1.5", "No", "Drug 1,000"]), unique=True, min_size=1
        )
    )
    rows = [[name, draw(st.integers(-(10**10), 10**10)) / 100, draw(st.integers(0, 9999)) / 100] for name in names]
    mark, group = pick((".", ""), (".", ","), (".", "'"), (",", ""), (",", "."), (",", " "), (",", "\xa0"))
    money, minus = pick("{}", "${}", "{} kr.", "EUR {}"), pick("-{}", "({})", "{}-", "–{}")

    def written(value, shape):
        text = shape.format(f"{abs(value):,.2f}".translate({ord(","): group, ord("."): mark}))
        return minus.format(text) if value < 0 else text

    header = [
        pick("Strategy", "ALTERNATIV", " Intervention "),
        pick("Costs (DKK)", "Omkostninger", "Total cost"),
        pick("QALYs", "Effekt"),
        "Notes",
    ]
    order = draw(st.permutations(range(4)))
    body = [[name, written(cost, money), written(effect, "{}"), "see text"] for name, cost, effect in rows]
    margin = pick([], [""])
    lines = [margin + [line[at] for at in order] for line in [header, *body]]
    lines = [*pick([], [["Table 3. Results, base case"], []]), *lines, *pick([], [[], ["Source: our model, 2024"]])]
    separator, text = pick(",", ";", "\t", "|"), io.StringIO()
    ending = pick("\n", "\r\n", "\r")
    text.write(pick("", f"sep={separator}{ending}"))
    csv.writer(
        text, delimiter=separator, lineterminator=ending, quoting=pick(csv.QUOTE_MINIMAL, csv.QUOTE_ALL)
    ).writerows(lines)
    return rows, text.getvalue().encode(pick("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"))


@given(saved_tables())
def test_a_table_in_any_dialect_reads_back(tmp_path_factory, saved):
    rows, content = saved
    assert read(tmp_path_factory.mktemp("dialect"), content) == rows


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Sædvanlig pleje på hospital", "cp850"),
        ("Hjemmemåling", "mac_roman"),
        ("Обычное лечение", "cp1251"),
        ("Café’s £5", "cp1252"),
    ],
)
def test_code_pages(tmp_path, name, encoding):
    assert read(tmp_path, f"strategy;cost;effect\n{name};1;2\n".encode(encoding)) == [[name, 1, 2]]


@pytest.mark.parametrize(
    ("text", "layout"),
    [
        ("Alternative\tCosts DKK '000\tOutcome, QALYs\nA\t375\t7\n", {}),
        ("strategy,cost,effect\n-,DKK '000,QALYs\nA,375,7\n", {}),
        ("All costs in thousands\nstrategy,cost,effect\nA,375,7\n", {"scale": {"cost": 1000}}),
        ("strategy,cost,effect\nA,375000,7\nTotal,375000,7\nMean,1,1\n", {}),
        (",Incremental cost,Cost,Effect\nA,5,375000,7\n", {}),
        ("strategy,Spend,cost,effect\nA,375000,1,7\n", {"columns": {"cost": "spend"}}),
        ('strategy,cost,effect\nA,"375,000",7\n', {}),
        ("strategy;cost;effect\nA;375.000;7\n", {"decimal": ","}),
        ('"cost"\t"effect"\t"strategy"\n"1"\t375000\t7\t"A"\n', {}),
        ("Technologies;Omkostninger i alt¹;Antal QALY\n;1.000 kr.;QALY\nA;375;7\nPriser i 2023-niveau;;\n", {}),
        ("strategy,TotalCost,effect\nA,375000,7\n\nPrepared by the unit, 2024\n", {}),
        ("strategy,cost,effect,ref\nA,375000,7,Lancet 2019;393\n", {}),
        ("strategy;cost;effect\nA;375000;7\n(SD);(2);(1)\nMean;1;1\nMin;1;1\nMax;1;1\n", {}),
        ("strategy cost effect\nA   375000 7\n", {}),
        ("A cohort of 1,000, with a budget of £2 million\nstrategy;cost;effect\nA;375000;7\n", {}),
    ],
)
def test_each_of_these_is_the_same_row(tmp_path, text, layout):
    assert read(tmp_path, text, **layout) == [["A", 375000, 7]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("strategy;cost;effect\nA;1.250;7\n", r"'1.250' in row 2 \(A\), column 'cost'.*decimal"),
        ("strategy;cost;effect\nA;1.25;7,5\n", "decimal point, but .* decimal comma"),
        ("strategy,cost,effect\nA,375,000,7\nB,1,2\n", "row 2 has 4 cells under 3 headings"),
        ("strategy,cost,effect,notes\nA,375,000,7\nB,1,2\n", "row 2 has 4 cells"),
        ("strategy,cost,effect\nA,1,7\nTelemonitoring,,\n", r"row 3 \(Telemonitoring\), column 'cost'"),
        ("strategy,cost,effect\nA,1,7\n\nTelemonitoring,n/a,n/a\n", "Telemonitoring"),
        ("strategy,cost,Total cost,effect\nA,1,2,7\n", "could each be the cost"),
        ("strategy,cost,QALYs,Life years\nA,1,2,7\n", "could each be the effect.*columns"),
        ("Costs in DKK '000\nstrategy,cost,effect\nA,375,7\n", "scale"),
        ("strategy,cost,effect\nA,375,7\n\nNote: costs are in millions\n", "scale"),
        ("strategy,cost,effect\nA,$1,7\nB,€2,8\n", "mixes 'EUR', 'USD'"),
        ("strategy,cost,effect\nPartial,1,7\nTotal,2,8\n", "not the sum"),
        ("strategy,cost,effect\nA,1,7\n\nstrategy,cost,effect\nB,2,8\n", "repeats the headings"),
        ('strategy,cost,effect\n"A,1,7\nB,2,8\nC",3,9\n', "quotation mark"),
        ("Omkostninger, 1.000 kr.\nstrategy;cost;effect\nA;375;7\n", "scale"),
        ("strategy;cost;effect;;All costs in DKK '000\nA;375;7\n", "scale"),
        ("strategy;cost;effect;unit\nA;375;7;t.kr.\n", "scale"),
        ("strategy;cost;effect;currency\nA;375;7;EUR\nB;1;2;DKK\n", "2 currencies"),
        ("strategy;Cost (DKK/QALY);effect\nA;375;7\n", "no column 'cost'"),
        ("strategy;cost;effect\nA;1;50%\nB;2;60\n", "mixes percentages"),
        ("strategy;cost;effect\nA;1;7\n\nC;12k;2,5 QALY\n", "'12k' is not"),
        ("strategy;cost;effect\nA;1;7\nC (dose = 5 mg);;\n", "the cell is empty"),
        ("strategy;cost;effect\nA;1;7\nDose 5;10;20;2,5\n", "row 3 has 4 cells"),
        ("strategy,cost,effect,note\nA,1,250,3\nB,2,500,4\n", "shifted"),
        ("strategy,cost,effect\nLow,1,1\nHigh,9,3\nAverage,2,2.5\n", "not the mean"),
        ('strategy,cost,effect,note\nA,$1,7,"see\nB,$2,8,x\n', "quotation mark"),
        ("strategy,cost,DALYs\nA,1,7\n", "a burden or a gain"),
        ("strategy,cost,effect\n", "no rows of data"),
    ],
)
def test_what_could_be_misread_is_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)


@pytest.mark.parametrize(
    ("last", "skipped"),
    [
        ("Difference;80;2", True),
        ("B vs A;80;2", True),
        ("Total (all);100;4", True),
        ("ICER;40;", True),
        ("Middel;50;2", False),
        ("Total hip;20;2", False),
        ("Total cost of all treatments (DKK);100;4", True),
        ("NMB vs A at 20,000;40;", True),
        ("NMB (base case);27500;1", True),
        ("Total population;100;4", True),
        ("Incremental dosing;30;4", False),
        ("A - B;120;4", False),
    ],
)
def test_a_last_row_is_skipped_only_if_it_sums_up_the_others(tmp_path, last, skipped):
    assert len(read(tmp_path, f"strategy;cost;effect\nA;10;1\nB;90;3\n{last}\n")) == 3 - skipped


@pytest.mark.parametrize(("heading", "code"), [("Cost (DKK '000)", "#,##0,"), ("Cost", '0" t.kr."')])
def test_a_scale_in_a_number_format_is_queried(tmp_path, heading, code):
    book, file = (
        openpyxl.load_workbook(io.BytesIO(xlsx([["strategy", heading, "effect"], ["A", 184000, 1]]))),
        io.BytesIO(),
    )
    book["Results"]["B2"].number_format = code
    book.save(file)
    with pytest.raises(InputError, match="scale"):
        read(tmp_path, file.getvalue())
    assert read(tmp_path, file.getvalue(), scale={"cost": 1}) == [["A", 184000, 1]]


@pytest.mark.parametrize(
    ("rows", "message"), [("Malaria,5\nmalaria,6", "only in case"), ("Malaria,1.000", "in thousands")]
)
def test_groups_and_counts_that_could_be_misread_are_refused(tmp_path, rows, message):
    (tmp_path / "t").write_text(f"Disease area,patients\n{rows}\n")
    with pytest.raises(InputError, match=message):
        Reader(tmp_path, False).table("t", [Wanted("group", text=True), Wanted("patients", whole=True)], Layout())


def xlsx(rows, **others):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for title, lines in {"Results": rows, **others}.items():
        sheet = book.create_sheet(title)
        for line in lines:
            sheet.append(line)
    book.save(file)
    return file.getvalue()


def xls(rows):
    book, file = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Results")
    for number, row in enumerate(rows):
        for column, value in enumerate(row):
            (sheet.row(number).set_cell_error if value == "#DIV/0!" else sheet.row(number).write)(column, value)
    book.save(file)
    return file.getvalue()


def ods(rows):
    file = io.BytesIO()
    pd.DataFrame([row + [None] * (3 - len(row)) for row in rows]).to_excel(
        file, engine="odf", header=False, index=False
    )
    return file.getvalue()


def rezipped(content, part, change):
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as target:
        for name in source.namelist():
            target.writestr(name, change(source.read(name)) if name == part else source.read(name))
    return file.getvalue()


@pytest.mark.parametrize("save", [xlsx, xls, ods])
def test_workbooks_give_the_clean_table(tmp_path, save):
    assert read(tmp_path, save([["Results"], [], HEADER, *ROWS, [], ["Source: the model"]])) == ROWS


def test_a_range_in_a_large_workbook(tmp_path):
    content = xlsx([[9, "x", *row, "#REF!"] for row in [HEADER, ["Old", 1, 1], HEADER, *ROWS]], Inputs=[[1]])
    assert (
        read(tmp_path, content, sheet="results", cells="C3:E6")
        == read(tmp_path, content, cells="Results!C3:E6")
        == ROWS
    )
    with pytest.raises(InputError, match=r"'Results', 'Inputs'.*`sheet`"):
        read(tmp_path, content)


def test_a_named_range(tmp_path):
    book = openpyxl.load_workbook(io.BytesIO(xlsx([[1]], **{"It's new": [["x"], *[[9, *r] for r in [HEADER, *ROWS]]]})))
    for name, address in {
        "Base_case": "'It''s new'!$B$2:$D$5",
        "Grows": "OFFSET(Results!$A$1,0,0,4,3)",
        "Pieces": "Results!$A$1:$B$2,Results!$D$1:$E$2",
        "Twice": "Results!$A$1:$C$4",
    }.items():
        book.defined_names[name] = DefinedName(name, attr_text=address)
    book["It's new"].defined_names["Twice"] = DefinedName("Twice", attr_text="'It''s new'!$B$2:$D$5")
    book.save(file := io.BytesIO())
    assert read(tmp_path, file.getvalue(), cells="base_CASE") == ROWS
    assert read(tmp_path, file.getvalue(), cells="Twice", sheet="It's new") == ROWS
    for name, message in {"Grows": "fixed", "Pieces": "fixed", "Twice": "Say which", "Basecase": "Base_case"}.items():
        with pytest.raises(InputError, match=message):
            read(tmp_path, file.getvalue(), cells=name)


def test_a_named_range_in_an_ods_file(tmp_path):
    name = b'<table:named-range table:name="Base" table:cell-range-address="$Sheet1.$A$1:.$C$4"/>'
    end = b"</office:spreadsheet>"
    named = lambda xml: xml.replace(end, b"<table:named-expressions>%s</table:named-expressions>%s" % (name, end))  # noqa: E731
    assert read(tmp_path, rezipped(ods([HEADER, *ROWS, ["Old", 1, 1]]), "content.xml", named), cells="Base") == ROWS


@pytest.mark.parametrize("save", [xlsx, xls])
def test_a_row_of_errors_is_named_by_its_cells(tmp_path, save):
    with pytest.raises(InputError, match=r"cell B3.*#DIV/0!"):
        read(tmp_path, save([HEADER, ROWS[0], ["#DIV/0!"] * 3]))


def test_an_error_in_an_ods_file_is_named(tmp_path):
    failed = lambda xml: xml.replace(b'"float" office:value="777"', b'"error"').replace(b">777<", b">#REF!<")  # noqa: E731
    with pytest.raises(InputError, match=r"cell B2.*#REF!"):
        read(tmp_path, rezipped(ods([HEADER, ["A", 777, "1"]]), "content.xml", failed))


@pytest.mark.parametrize(("value", "message"), [("=1+1", "no saved value"), (datetime.date(2024, 7, 25), "a date")])
def test_a_cell_without_a_number_is_named(tmp_path, value, message):
    with pytest.raises(InputError, match=f"cell C2.*{message}"):
        read(tmp_path, xlsx([HEADER, ["A", 1, value]]))


def test_a_placeholder_zero_under_a_formula_is_no_value(tmp_path):
    def saved(value):
        file = io.BytesIO()
        with xlsxwriter.Workbook(file) as book:
            sheet = book.add_worksheet()
            sheet.write_row(0, 0, HEADER)
            sheet.write_row(1, 0, ["A", 1])
            sheet.write_formula(1, 2, "=1+1", None, value)
        return file.getvalue()

    assert read(tmp_path, saved(2)) == [["A", 1, 2]]
    with pytest.raises(InputError, match="no saved value"):
        read(tmp_path, saved(0))


def test_a_workbook_built_to_exhaust_memory_is_refused(tmp_path, monkeypatch):
    content = xlsx([HEADER, *ROWS])
    far = rezipped(content, "xl/worksheets/sheet2.xml", lambda xml: xml.replace(b'r="C4"', b'r="XFD1048576"'))
    with pytest.raises(InputError, match="past the limit"):
        read(tmp_path, far)
    with pytest.raises(InputError, match="cannot be opened"):
        read(tmp_path, content[:-300])
    monkeypatch.setattr("hecon_nb.limits.UNPACKED_BYTES", 1000)
    with pytest.raises(InputError, match="bytes unpacked"):
        read(tmp_path, content)


@pytest.mark.parametrize(
    "last", ["Total lifestyle package;100;4", "NMB blockade;30;4", "∆ lifestyle;80;2", "Average risk screening;50;2"]
)
def test_a_strategy_that_could_be_a_summary_is_settled_by_cells(tmp_path, last):
    text = f"strategy;cost;effect\nA;10;1\nB;90;3\n{last}\n"
    with pytest.raises(InputError, match=r"a strategy or a summary.*`cells`"):
        read(tmp_path, text)
    assert [len(read(tmp_path, text, cells=cells)) for cells in ("A1:C4", "A1:C3")] == [3, 2]


def test_a_name_that_begins_like_a_note_still_needs_its_numbers(tmp_path):
    with pytest.raises(InputError, match=r"NB-UVB.*empty"):
        read(tmp_path, "strategy,cost,effect\nA,10,1\nNB-UVB,,\n")


def test_a_decimal_comma_meant_for_another_file_does_not_multiply_this_one(tmp_path):
    with pytest.raises(InputError, match="point in a comma-separated file"):
        read(tmp_path, "strategy,cost,effect\nA,10,1.125\n", decimal=",")
    assert read(tmp_path, "strategy,cost,effect\nA,10.5,1.125\n", decimal=",") == [["A", 10.5, 1.125]]
    assert read(tmp_path, 'strategy,cost,effect\nA,1.125,"1,5"\n', decimal=",") == [["A", 1125, 1.5]]


@pytest.mark.parametrize("name", ["Difference", "B - A", "B versus A", "Inc."])
def test_a_difference_between_strategies_is_skipped(tmp_path, name):
    rows = read(tmp_path, f"strategy;cost;effect\nA;10;1\nB;90;3\n{name};80;2\nC;95;4\n")
    assert [row[0] for row in rows] == ["A", "B", "C"]


@pytest.mark.parametrize(
    ("text", "layout", "message"),
    [
        ("strategy;cost;effect\nA;10;1\nB;90;3\nForskel (B - A);81;2\n", {}, "a strategy or a summary"),
        ("Costs in DKK '000;;\nstrategy;cost;effect\nA;10;1\n", {"cells": "A2:C3"}, "seems to give a scale"),
        ("strategy;Cost (drug);Admissions;Total;effect\nA;1;2;3;1\n", {}, "could each be the cost"),
        (";A;B\nCost;1;2\nQALYs;3;4\n", {}, "Transpose"),
    ],
)
def test_layouts_that_would_give_a_wrong_cost_are_refused(tmp_path, text, layout, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text, **layout)


@pytest.mark.parametrize("code", ['[$£-809]#,##0.0"m"', "\\£0\\k", '0" t.kr."'])
def test_only_the_columns_own_number_format_is_queried(tmp_path, code):
    book = openpyxl.load_workbook(io.BytesIO(xlsx([HEADER, *ROWS], Other=[[1]])))
    book["Other"]["A1"].number_format = code
    book.save(file := io.BytesIO())
    assert read(tmp_path, file.getvalue(), sheet="Results") == ROWS
    book["Results"]["B2"].number_format = code
    book.save(file := io.BytesIO())
    with pytest.raises(InputError, match="number format"):
        read(tmp_path, file.getvalue(), sheet="Results")


def test_round_numbers_do_not_make_a_strategy_a_difference(tmp_path):
    rows = "Hip vs no surgery;3000;2\nCABG vs drugs;5000;3\nStatins vs placebo;2000;1\nDialysis vs none;40000;4\n"
    assert len(read(tmp_path, f"strategy;cost;effect\n{rows}NB all figures are per patient\n")) == 4
