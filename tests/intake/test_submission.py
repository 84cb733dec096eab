import pytest
from support import link, submit

from hecon_nb import InputError
from hecon_nb.intake import submission, yaml_edit, yaml_file
from hecon_nb.pipeline.prepare import prepare

TAIL = "appraisals:\n  - {type: incremental, data: data.csv}\n"


def load(folder, text, encoding="utf-8"):
    (folder / "submission.yaml").write_bytes(text.encode(encoding))
    return submission.load(folder, trust=False)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_yaml_as_notepad_saves_it(tmp_path, encoding):
    loaded = load(tmp_path, f"title: Hjemmemåling\r\nthreshold: 30,000\r\noutcome: No\r\n{TAIL}", encoding)
    settings = loaded.appraisals["incremental"].settings
    assert (loaded.front.title, settings.threshold, settings.outcome) == ("Hjemmemåling", 30000, "No")


def test_commas_inside_brackets():
    text = "a: {b: 30,000, c: min(x, 1)}\nd: [30,000, 1,250,000]\ne: [100,200,300]"
    assert yaml_file.parse(text) == {
        "a": {"b": "30,000", "c": "min(x, 1)"},
        "d": ["30,000", "1,250,000"],
        "e": ["100", "200", "300"],
    }


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a: [1,500, 2,500]", "two ways"),
        ("a: [10,000,20,000]", "two ways"),
        ("a: 1\nb: 2\na: 3", "line 3: the key 'a' is given twice"),
        ("a: !!python/object/apply:os.getcwd []", "tags are not read"),
        ("a: " + "[" * 5000, "nesting"),
        ("a: &a [*a]", "nesting"),
        ("k0: &k0 [x]\n" + "".join(f"k{n + 1}: &k{n + 1} [{f'*k{n}, ' * 9}]\n" for n in range(12)), "past the limit"),
        ("a: 1\n\tb: 2", "line 2"),
    ],
)
def test_yaml_that_is_unclear_or_hostile_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        yaml_file.parse(text)


def test_every_problem_is_listed_at_once(tmp_path):
    appraisals = [
        {"type": "incremental", "data": "gap.csv"},
        {"type": "disutility", "dta": "data.csv"},
        {"type": "incrementel"},
        {"type": "incremental", "id": "second", "data": "dat.csv"},
    ]
    submit(tmp_path, files={"gap.csv": "strategy,cost,effect\nA,,x\n"}, treshold=1, appraisals=appraisals)
    with pytest.raises(InputError) as refusal:
        prepare(tmp_path, trust=False)
    hints = ("'threshold'?", "'data'?", "'incremental'?", "column 'cost'", "column 'effect'", "'data.csv'?")
    assert [hint in problem for hint, problem in zip(hints, refusal.value.problems, strict=True)] == [True] * 6


def test_a_newer_format_is_refused(tmp_path):
    with pytest.raises(InputError, match="reads format 1, not 2"):
        load(tmp_path, f"format: 2\ntitle: x\n{TAIL}")


def test_a_profiles_thresholds_hold_only_in_its_own_units(tmp_path):
    def thresholds(keys):
        return load(tmp_path, f"title: x\nprofile: nice\n{keys}\n{TAIL}").appraisals["incremental"].settings.thresholds

    assert thresholds("") == thresholds("currency: £\noutcome: QALY") == [25000, 35000]
    assert thresholds("currency: DKK") == thresholds("outcome: infections") == []


@pytest.mark.parametrize("name", ["../secret.csv", "..\\secret.csv", "link.csv", "{folder}/secret.csv"])
def test_only_trust_reaches_outside_the_folder(tmp_path, name):
    (tmp_path / "secret.csv").write_text("strategy,cost,effect\nA,1,1\n")
    folder = submit(tmp_path / "inside", {"data": name.format(folder=tmp_path)})
    if name == "link.csv":
        link(folder / name, tmp_path / "secret.csv")
    with pytest.raises(InputError, match="--trust"):
        prepare(folder, trust=False)
    assert prepare(folder, trust=True).readings[-1].facts["rows"] == 1


@pytest.mark.parametrize("name", ["http://127.0.0.1:9/data.csv", "\\\\127.0.0.1\\share\\data.csv"])
def test_nothing_is_fetched(tmp_path, name):
    with pytest.raises(InputError, match=r"network|outside"):
        prepare(submit(tmp_path, {"data": name}), trust=False)


def test_a_windows_path_works_everywhere(tmp_path):
    submit(tmp_path, {"data": "tables\\DATA.CSV"}, {"tables/data.csv": "strategy,cost,effect\nA,1,1\n"})
    assert prepare(tmp_path, trust=False).readings[-1].file == "tables/data.csv"


@pytest.mark.parametrize(
    ("before", "after"),
    [
        (f"# note\nthreshold:   5  # why\n{TAIL}", f"# note\nthreshold:   1.1250  # why\n{TAIL}"),
        (f"threshold:\n{TAIL}", f"threshold: 1.1250\n{TAIL}"),
        (f"title: x # t\n{TAIL}", f"title: x # t\nthreshold: 1.1250\n{TAIL}"),
        (
            "threshold: 5\nappraisals:\n- {threshold: 6} # own\n",
            "threshold: 5\nappraisals:\n- {threshold: 1.1250} # own\n",
        ),
        ("appraisals:\n- {threshold: 30,000, id: a}\n", "appraisals:\n- {threshold: 1.1250, id: a}\n"),
    ],
)
def test_saving_a_value_keeps_the_rest_of_the_file(tmp_path, before, after):
    file = tmp_path / "submission.yaml"
    file.write_bytes(before.replace("\n", "\r\n").encode("utf-8-sig"))
    yaml_edit.save(file, 0, {"threshold": 1.125})
    assert file.read_bytes() == after.replace("\n", "\r\n").encode("utf-8-sig")


def test_saving_replaces_a_block_or_adds_to_the_appraisal():
    text = "appraisals:\n  - type: x\n    weights:\n      a: 1\n      b: 2\n    # end\n  - type: y\n"
    assert yaml_edit.with_value(text, 0, "weights", {"a": 0.5}) == text.replace(
        "\n      a: 1\n      b: 2", ' {"a": 0.5}'
    )
    assert yaml_file.parse(yaml_edit.with_value(text, 1, "n", 3))["appraisals"][1] == {"n": "3", "type": "y"}


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("language: DA\ndecimal: '.'\nthreshold: 250.000", "two ways"),
        ("currency: DKK\nthreshold: EUR 30000", "is not in DKK"),
        ("confidential:", "is empty"),
        ("decimal: ,", "needs quotes"),
    ],
)
def test_keys_that_would_mislead_are_refused(tmp_path, keys, message):
    with pytest.raises(InputError, match=message):
        load(tmp_path, f"title: x\n{keys}\n{TAIL}")


def test_an_effect_of_another_outcome_is_refused(tmp_path):
    with pytest.raises(InputError, match="'Life years', but `outcome` is QALYs"):
        prepare(submit(tmp_path, files={"data.csv": "strategy,cost,Life years\nA,1,1\n"}, outcome="QALYs"), trust=False)


@pytest.mark.parametrize("written", ["both", "[both]", "[Cost, effect]"])
def test_both_inputs_can_be_confidential(tmp_path, written):
    assert load(tmp_path, f"title: x\nconfidential: {written}\n{TAIL}").front.confidential == ["cost", "effect"]
