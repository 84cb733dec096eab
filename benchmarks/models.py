"""The Markov engine beside heormodel, and on a model too large to hold at once."""

import json
import subprocess
import sys
import time
from itertools import pairwise

import numpy as np

import hecon_nb as hn

DRAWS = 10_000
RISKS = {"Usual": 1.0, "A": 0.8, "B": 0.6, "C": 0.5}
SICK_SICKER = {
    "states": ["Healthy", "Sick", "Sicker", "Dead"],
    "start": "Healthy",
    "cycles": 75,
    "discount": 0.03,
    "parameters": {
        "onset": {"value": 0.15, "distribution": "beta", "se": 0.02},
        "recovery": {"value": 0.4, "distribution": "beta", "se": 0.04},
        "worsening": {"value": 0.1, "distribution": "beta", "se": 0.01},
        "death": {"value": 0.005, "distribution": "beta", "se": 0.001},
        "care": {"value": 4000, "distribution": "gamma", "se": 400},
        "utility": {"value": 0.75, "distribution": "beta", "se": 0.03},
    },
    "strategies": {name: {"risk": risk} for name, risk in RISKS.items()},
    "transitions": {
        "Healthy": {"Healthy": "rest", "Sick": "onset", "Dead": "death"},
        "Sick": {"Healthy": "recovery", "Sick": "rest", "Sicker": "risk * worsening", "Dead": "3 * death"},
        "Sicker": {"Sicker": "rest", "Dead": "10 * death"},
    },
    "costs": {"Healthy": 2000, "Sick": "care + 20000 * (1 - risk)", "Sicker": 15000},
    "effects": {"Healthy": 1, "Sick": "utility", "Sicker": 0.5},
}


def _peer_model():
    from heormodel.models.markov import CohortSpec, MarkovModel

    def spec(draw, strategy):
        onset, recovery, worsening, death, care, utility = draw.to_numpy()
        risk = RISKS[strategy]
        matrix = np.array(
            [
                [1 - onset - death, onset, 0, death],
                [recovery, 1 - recovery - risk * worsening - 3 * death, risk * worsening, 3 * death],
                [0, 0, 1 - 10 * death, 10 * death],
                [0, 0, 0, 1],
            ]
        )
        return CohortSpec(matrix, np.array([2000, care + 20000 * (1 - risk), 15000, 0]), np.array([1, utility, 0.5, 0]))

    return MarkovModel(
        states=SICK_SICKER["states"],
        interventions=list(RISKS),
        transitions_and_rewards=spec,
        n_cycles=75,
        discount_rate=0.03,
        cycle_correction="half_cycle",
    )


def _timed(work):
    started = time.perf_counter()
    result = work()
    return time.perf_counter() - started, result


def _against_peer() -> dict[str, object]:
    # Ours includes reading the model, its base case and drawing the parameters; the peer is handed the draws.
    runs = [_timed(lambda: hn.markov(SICK_SICKER, draws=DRAWS).draws()) for _ in range(5)]
    ours, draws = min(runs, key=lambda run: run[0])
    peer = _peer_model()
    theirs, outcomes = _timed(lambda: peer.evaluate(draws.parameters.rename_axis("iteration")))
    np.testing.assert_allclose(outcomes.costs_wide()[list(RISKS)], draws.cost, rtol=1e-10)
    np.testing.assert_allclose(outcomes.effects_wide()[list(RISKS)], draws.effect, rtol=1e-10)
    return {
        "work": "Markov cohort: 10,000 draws × 4 strategies × 4 states × 75 cycles",
        "baseline": f"heormodel MarkovModel.evaluate, {theirs:.1f} s",
        "target": "50 times as fast",
        "measured": f"{ours:.3f} s, {theirs / ours:.0f} times as fast",
        "met": theirs / ours >= 50,
    }


def large_model(kind: str) -> dict[str, object]:
    """50 states for 1,200 cycles: a chain whose mortality rises every cycle, or a full but constant matrix."""
    living = [f"S{number}" for number in range(49)]
    if kind == "chain":
        rows = {state: {state: "rest", "Dead": "death * exp(0.003 * cycle)"} for state in living}
        for state, worse in pairwise(living):
            rows[state][worse] = "risk * worsening"
    else:
        rows = {s: dict.fromkeys(living, "risk * worsening / 50") | {s: "rest", "Dead": "death"} for s in living}
    return {
        "states": [*living, "Dead"],
        "start": "S0",
        "cycles": 1200,
        "cycle_years": "1 / 12",
        "discount": 0.03,
        "parameters": {
            "worsening": {"value": 0.1, "distribution": "beta", "se": 0.01},
            "death": {"value": 0.002, "distribution": "beta", "se": 0.0002},
        },
        "strategies": {"Usual": {"risk": 1}, "New": {"risk": 0.7}},
        "transitions": rows,
        "costs": {state: 100 * number for number, state in enumerate(living)},
        "effects": {state: 1 - number / 100 for number, state in enumerate(living)},
    }


def _run_large(kind: str) -> None:
    """In a process of its own, so that the peak of memory is this model's."""
    import psutil

    from hecon_nb import progress

    result, reports = hn.markov(large_model(kind), draws=DRAWS), []
    progress.listener = lambda what, share: reports.append(share)
    seconds, draws = _timed(result.draws)
    np.testing.assert_allclose(draws.effect.mean(axis=0), result.means()["effect"], rtol=0.02)
    if sys.platform == "win32":
        peak = psutil.Process().memory_info().peak_wset
    else:
        import resource

        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    print(json.dumps([seconds, peak, len(reports)]))


def _large(kind: str, what: str) -> dict[str, object]:
    done = subprocess.run([sys.executable, __file__, kind], capture_output=True, text=True, check=True)
    seconds, peak, reports = json.loads(done.stdout.splitlines()[-1])
    return {
        "work": f"Markov cohort: 10,000 draws × 2 strategies × 50 states × 1,200 cycles, {what}",
        "baseline": "",
        "target": "within 2 GB, with progress shown",
        "measured": f"{peak / 1e9:.2f} GB, {seconds:.0f} s, {reports} progress reports",
        "met": peak < 2e9 and reports > 0,
    }


def measure() -> list[dict[str, object]]:
    return [_against_peer(), _large("chain", "changing every cycle"), _large("full", "a full matrix")]


if __name__ == "__main__":
    if len(sys.argv) > 1:
        _run_large(sys.argv[1])
    else:
        for row in measure():
            print(row)
