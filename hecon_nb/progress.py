"""Lets a long computation say how far it is, without knowing who listens."""

from collections.abc import Callable, Iterator, Sequence
from time import monotonic
from typing import TypeVar

T = TypeVar("T")
QUIET_SECONDS = 1.0

listener: Callable[[str, float], None] | None = None


def track(steps: Sequence[T], what: str) -> Iterator[T]:
    """Yield the steps, reporting the share done about once a second. Quick work reports nothing."""
    started = last = monotonic()
    for done, step in enumerate(steps):
        if listener and monotonic() - last > QUIET_SECONDS:
            listener(what, done / len(steps))
            last = monotonic()
        yield step
    if listener and last != started:
        listener(what, 1.0)
