"""Runs the benchmarks, and prints the table of docs/performance.md: python benchmarks/run_all.py [NAME ...]"""

import json
import os
import platform
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

import psutil

HERE = Path(__file__).resolve().parent
NAMES = ("pipeline", "slider", "uncertainty", "budget", "models")


def measured(name: str) -> list[dict[str, object]]:
    """In a process of its own, so that no benchmark warms or crowds another."""
    program = f"import json, {name}; print(json.dumps({name}.measure(), default=bool))"
    done = subprocess.run([sys.executable, "-c", program], cwd=HERE, check=True, stdout=subprocess.PIPE, text=True)
    return json.loads(done.stdout.splitlines()[-1])


def processor() -> str:
    about = Path("/proc/cpuinfo")
    lines = about.read_text().splitlines() if about.exists() else []
    return next((line.partition(": ")[2] for line in lines if line.startswith("model name")), platform.processor())


if __name__ == "__main__":
    print("| Work | Baseline | Target | Measured | Met |\n| --- | --- | --- | --- | --- |")
    for name in sys.argv[1:] or NAMES:
        for row in measured(name):
            cells = [
                *(row[key] for key in ("work", "baseline", "target", "measured")),
                "yes" if row["met"] else "**no**",
            ]
            print(f"| {' | '.join(map(str, cells))} |", flush=True)
    libraries = ", ".join(
        f"{name} {version(name)}" for name in ("numpy", "scipy", "papermill", "nbconvert", "heormodel")
    )
    memory = psutil.virtual_memory().total / 2**30
    print(f"\nHardware: {processor()}, {os.cpu_count()} cores, {memory:.0f} GiB, {platform.system()}.")
    print(f"Software: Python {platform.python_version()}, {libraries}.")
