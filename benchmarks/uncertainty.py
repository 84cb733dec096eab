"""Acceptability curves beside heormodel, their growth to a million draws, and SMAA beside bare NumPy."""

import subprocess
import sys
from collections.abc import Callable
from time import perf_counter

import numpy as np
import pandas as pd

import hecon_nb as hn
from hecon_nb.methods import smaa, weights
from hecon_nb.methods.acceptability import curves
from hecon_nb.methods.draws import Draws

NAMES = tuple("ABCDEF")
THRESHOLDS = np.linspace(0, 100_000, 501)
Row = dict[str, object]


def draws(count: int) -> tuple[np.ndarray, np.ndarray]:
    rng, steps = np.random.default_rng(1), np.arange(len(NAMES))
    return rng.normal(10_000 * steps, 8000, (count, 6)), rng.normal(5 + 0.5 * steps**0.7, 0.3, (count, 6))


def seconds(work: Callable[[], object], repeats: int) -> float:
    """The best of several runs."""
    times = []
    for _ in range(repeats):
        start = perf_counter()
        work()
        times.append(perf_counter() - start)
    return min(times)


def row(work: str, baseline: str, target: str, measured: str, met: bool) -> Row:
    return {"work": work, "baseline": baseline, "target": target, "measured": measured, "met": bool(met)}


def against_heormodel(*, tied: bool) -> Row:
    from heormodel.cea import ceac, expected_loss
    from heormodel.models import Outcomes

    cost, effect = draws(10_000)
    if tied:
        cost[:, 3], effect[:, 3] = cost[:, 2], effect[:, 2]
    outcomes = Outcomes.from_wide(pd.DataFrame(cost, columns=NAMES), pd.DataFrame(effect, columns=NAMES))
    ours, theirs = curves(cost, effect, THRESHOLDS), ceac(outcomes, THRESHOLDS).to_numpy(copy=True)
    if tied:  # heormodel gives a tie to the first column.
        theirs[:, 2:4] = theirs[:, [2]] / 2
    np.testing.assert_allclose(ours.probability, theirs, atol=1e-12)
    np.testing.assert_allclose(ours.expected_loss, expected_loss(outcomes, THRESHOLDS), rtol=1e-9)
    peer = seconds(lambda: (ceac(outcomes, THRESHOLDS), expected_loss(outcomes, THRESHOLDS)), 5)
    own = seconds(lambda: curves(cost, effect, THRESHOLDS).evpi, 30)
    return row(
        "Acceptability, expected loss and EVPI: 10,000 draws × 6 × 501 thresholds" + (", two tied" if tied else ""),
        f"heormodel, {peer * 1000:.0f} ms",
        "at least 30 times as fast",
        f"{own * 1000:.1f} ms, {peer / own:.0f} times as fast",
        peer / own >= 30,
    )


def growth() -> Row:
    small, large = draws(100_000), draws(1_000_000)
    base, own = seconds(lambda: curves(*small, THRESHOLDS), 5), seconds(lambda: curves(*large, THRESHOLDS), 3)
    return row(
        "The same curves for 1,000,000 draws × 6",
        f"100,000 draws, {base * 1000:.0f} ms",
        "at most 15 times as long",
        f"{own * 1000:.0f} ms, {own / base:.1f} times as long",
        own / base <= 15,
    )


def whole_appraisal() -> None:
    """Print the seconds and the peak bytes of every table and figure for a million draws."""
    import psutil

    data, start = Draws(NAMES, *draws(1_000_000)), perf_counter()
    hn.probabilistic(data, threshold=40_000)._repr_mimebundle_()
    taken = perf_counter() - start
    if sys.platform == "win32":
        peak = psutil.Process().memory_info().peak_wset
    else:
        import resource

        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    print(taken, peak)


def memory() -> Row:
    output = subprocess.run([sys.executable, __file__, "--million"], capture_output=True, text=True, check=True)
    taken, peak = map(float, output.stdout.split())
    return row(
        "Every table and figure of `probabilistic` for 1,000,000 draws × 6, from draws in memory",
        "none",
        "within 1 GB",
        f"{peak / 1e6:.0f} MB for the whole process, in {taken:.1f} s",
        peak < 1e9,
    )


def against_numpy() -> Row:
    rng = np.random.default_rng(1)
    values, sampled = rng.random((6, 7, 10_000)), weights.simplex(6, 10_000, rng)
    by_draw, weights_by_draw = np.ascontiguousarray(values.T), np.ascontiguousarray(sampled.T)

    def bare() -> np.ndarray:
        return np.argsort(-np.einsum("dsc,dc->ds", by_draw, weights_by_draw), axis=1)

    counted = np.array([np.bincount(holders, minlength=7) for holders in bare().T]).T / 10_000
    np.testing.assert_allclose(smaa.acceptability(values, sampled).ranks, counted, atol=1e-12)
    peer, own = seconds(bare, 100), seconds(lambda: smaa.acceptability(values, sampled), 100)
    return row(
        "SMAA with ranks, central weights, confidence factors and pairs: 10,000 draws × 7 × 6 criteria",
        f"NumPy weighted sum and argsort, {peer * 1000:.1f} ms",
        "at most 3 times as long",
        f"{own * 1000:.1f} ms, {own / peer:.1f} times as long",
        own / peer <= 3,
    )


def measure() -> list[Row]:
    return [against_heormodel(tied=False), against_heormodel(tied=True), growth(), memory(), against_numpy()]


if __name__ == "__main__":
    if "--million" in sys.argv:
        whole_appraisal()
    else:
        for found in measure():
            print(*found.values(), sep=" | ")
