"""Feeds damaged numbers, tables and YAML to the intake, which may refuse but never crash or misread.

python benchmarks/fuzz_tables.py [SECONDS [SEED]]
"""

import io
import math
import random
import sys
import tempfile
import time
import traceback
import warnings
from pathlib import Path

import xlsxwriter

from hecon_nb import InputError
from hecon_nb.intake import numbers, submission, types
from hecon_nb.intake.draws import read_draws
from hecon_nb.intake.reader import Reader
from hecon_nb.intake.settings import DrawSettings

TABLES = [
    "strategy,cost,effect\nA,375000,7\nB,403000.5,17\n",
    "Tabel 3;;\nStrategi;Omkostninger (t.kr.);Effekt\n-;kr.;QALY\nA;375.000 kr.;7,25\nB;(1.000);2\n\nKilde: model\n",
    "Iteration\tUsual\tNew\n1\t0,5\t10\n2\t3\t4\n3\t5\t6\nMean\t2\t7\n",
    'draw,strategy,cost,effect\n1,A,"1,000",2\n2,A,3,4\n1,B,5,6\n2,B,7,8\n',
    '"e.A","c.A","e.B","c.B"\n1,2,3,4\n5,6,7,8\n',
    "strategy,cost,effect,cost_sd,effect_sd,correlation\nA,10,1,2,0.1,0.5\nTotal,10,1,2,0.1,0.5\n",
]
YAML = (
    "format: 1\ntitle: &t x\nthreshold: 30,000\nconfidential: [cost]\ncheers: {1: a}\ndate: 2026-01-01\nappraisals:\n"
    "  - {type: incremental, data: {file: t, cells: A1:C9}, thresholds: [1, 2], columns: {cost: cost}, title: *t}\n"
    "  - type: disutility\n    source: incremental\n    scale: {cost: 1e3}\n"
)
PIECES = [
    *"0123456789.,;\t\n\r\"'-()%$€ e#:[]{}&*!|\\\x00²",
    "NA",
    "Mean",
    "Total",
    "1e308",
    "sep=",
    "\n\n",
    "<<: ",
    "~",
    "cost",
    "'000",
]


def damaged(text: str, chance: random.Random) -> str:
    for _ in range(chance.randint(1, 5)):
        start = chance.randrange(len(text) + 1)
        borrowed = text[(at := chance.randrange(len(text) + 1)) : at + chance.randint(1, 25)]
        text = (
            text[:start]
            + chance.choice([chance.choice(PIECES), "", borrowed])
            + text[start + chance.choice([0, 0, 1, 2, 9]) :]
        )
    return text


def workbook(text: str, chance: random.Random) -> bytes:
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True, "strings_to_numbers": True}) as book:
        sheet = book.add_worksheet()
        for number, line in enumerate(text.splitlines()):
            sheet.write_row(number, 0, line.split(","))
    content = bytearray(file.getvalue())
    if chance.random() < 0.3:
        content[chance.randrange(len(content))] = chance.randrange(256)
    return bytes(content)


def try_number(chance: random.Random, _: Path) -> None:
    text = damaged(chance.choice(["1,234.5", "(5 kr.)", "1e5", "3,5%", "12"]), chance)
    if number := numbers.written(text):
        digits = "".join(filter(str.isdigit, text.lower().partition("e")[0])).strip("0")
        for value in filter(None, (number.with_point, number.with_comma)):
            assert math.isfinite(value) and "".join(map(str, value.as_tuple().digits)).strip("0") == digits, text


def try_table(chance: random.Random, folder: Path) -> None:
    text = damaged(chance.choice(TABLES), chance)
    encoding = chance.choice(["utf-8", "utf-16", "cp1252"])
    (folder / "t").write_bytes(workbook(text, chance) if chance.random() < 0.05 else text.encode(encoding))
    files = chance.choice([{"data": "t"}, {"costs": "t", "effects": "t"}, None])
    if files is None:
        types.read(
            types.settings_model("incremental")(data="t", claims=chance.choice([None, "t"])), Reader(folder, False)
        )
    else:
        assert math.isfinite(read_draws(DrawSettings(draws=3, **files), Reader(folder, False)).cost.sum())


def try_yaml(chance: random.Random, folder: Path) -> None:
    (folder / "submission.yaml").write_text(damaged(YAML, chance), encoding="utf-8")
    submission.load(folder, trust=False)


def fuzz(seconds: float, seed: int) -> int:
    warnings.simplefilter("error")
    deadline, first, crashes = time.monotonic() + seconds, seed, set()
    with tempfile.TemporaryDirectory() as folder:
        while time.monotonic() < deadline:
            seed += 1
            chance = random.Random(seed)
            try:
                chance.choices([try_number, try_table, try_yaml], [10, 8, 1])[0](chance, Path(folder))
            except InputError:
                pass
            except Exception as error:
                ours = [
                    frame
                    for frame in traceback.extract_tb(error.__traceback__)
                    if "site-packages" not in frame.filename
                ]
                if (place := (ours[-1].filename, ours[-1].lineno)) not in crashes:
                    crashes.add(place)
                    print(f"seed {seed}: {error!r:.200} at {place}", flush=True)
    print(f"{seed - first:,} inputs, {len(crashes)} kinds of crash")
    return len(crashes)


if __name__ == "__main__":
    sys.exit(fuzz(float(sys.argv[1]) if sys.argv[1:] else 300, int(sys.argv[2]) if sys.argv[2:] else 0))
