"""The two ways a run can fail, and help with wording them."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches


class InputError(ValueError):
    """Something is wrong with what the user gave. Each problem names its place and its remedy."""

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(self.problems)

    def _render_traceback_(self) -> list[str]:
        """IPython shows this in place of a traceback."""
        return list(self.problems)


class NoDraws(InputError):
    """A source has nothing uncertain to pass on. An appraisal that can use its means goes on with those."""


class RunError(RuntimeError):
    """The run failed for a reason other than its input, and the message says all there is to know."""


def refuse(problems: Iterable[str], most: int = 50) -> None:
    """Raise all the problems together, if there are any."""
    found = list(dict.fromkeys(problems))
    if len(found) > most:
        found[most:] = [f"... and {len(found) - most:,} more."]
    if found:
        raise InputError(*found)


@contextmanager
def located(place: str) -> Iterator[None]:
    """Put a place in front of each problem raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(*(p if p.startswith(place) else f"{place}: {p}" for p in error.problems)) from None


@contextmanager
def collecting(problems: list[str]) -> Iterator[None]:
    """Add the problems raised inside to a list, and carry on."""
    try:
        yield
    except InputError as error:
        problems.extend(error.problems)


def quoted(text: object, most: int = 80) -> str:
    shown = "".join(c if c.isprintable() else " " for c in str(text)[: most + 1])
    return f"'{shown[:most]}...'" if len(shown) > most else f"'{shown}'"


def listed(names: Iterable[object], most: int = 20) -> str:
    shown = [quoted(name) for name in names]
    return ", ".join(shown[:most]) + (", ..." if len(shown) > most else "")


def suggestion(name: object, choices: Iterable[str]) -> str:
    """A sentence that offers the nearest choice, or else all of them."""
    known = {choice.casefold(): choice for choice in choices}
    if nearest := get_close_matches(str(name)[:200].casefold(), known, n=1):
        return f"Did you mean {quoted(known[nearest[0]])}?"
    return f"Choose from {listed(known.values(), 40)}." if known else "There is none to choose from."


def position(name: str, names: Iterable[str], key: str, what: str = "strategy") -> int:
    """Where the name given under `key` stands among the names; refused if it is not there."""
    known = list(names)
    if name not in known:
        raise InputError(f"`{key}`: there is no {what} called {quoted(name)}. {suggestion(name, known)}")
    return known.index(name)
