"""A quicker import of the notebook machinery."""

import sys


def skip_iri_grammar() -> None:
    """Import jsonschema without an optional grammar that takes over a second to build, and no notebook uses."""
    if "jsonschema" not in sys.modules and "rfc3987_syntax" not in sys.modules:
        sys.modules["rfc3987_syntax"] = None  # type: ignore[assignment]
        try:
            import jsonschema  # type: ignore[import-untyped, unused-ignore]  # noqa: F401
        finally:
            del sys.modules["rfc3987_syntax"]
