"""Sizes past which input is refused. Each is well above real use; docs/limits.md lists them."""

from hecon_nb.errors import InputError

FILE_BYTES = 300_000_000
UNPACKED_BYTES = 500_000_000
TEXT_BYTES = 2_000_000
IMAGE_BYTES = 20_000_000
CELLS = 30_000_000
COLUMNS = 5_000
NAME_LENGTH = 500
YAML_DEPTH = 30
YAML_ALIASES = 1_000
YAML_VALUES = 200_000
APPRAISALS = 200
STRATEGIES = 5_000
DRAWS = 2_000_000
DRAWN_VALUES = 50_000_000
STATES = 500
CYCLES = 20_000


def at_most(count: float, limit: int, what: str) -> None:
    if count > limit:
        raise InputError(f"{count:,.0f} {what} is past the limit of {limit:,}. Use fewer.")
