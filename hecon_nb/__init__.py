"""Health economic appraisals in Jupyter.

>>> import pandas as pd
>>> import hecon_nb as hn
>>> data = pd.DataFrame({"strategy": ["Usual", "New"], "cost": [100, 400], "effect": [1, 3]})
>>> float(hn.incremental(data).tables["incremental"].icer.iloc[1])
150.0
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from hecon_nb.errors import InputError

if TYPE_CHECKING:
    from hecon_nb.api import *  # noqa: F403

__version__ = "1.0.0"
__all__ = [  # noqa: F405
    "InputError",
    "Result",
    "affordability",
    "allocation",
    "budget_impact",
    "displacement",
    "disutility",
    "incremental",
    "information",
    "league",
    "markov",
    "multicriteria",
    "parameters",
    "portfolio",
    "probabilistic",
    "read",
    "sensitivity",
    "settings",
]


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that `hecon --help` does not wait for pandas.
    if name in __all__:
        return getattr(import_module("hecon_nb.api"), name)
    raise AttributeError(f"module 'hecon_nb' has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
