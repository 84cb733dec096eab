"""YAML in which every value stays text until a key says what it is, so `No` and `007` are safe as names."""

import re
from itertools import pairwise
from typing import Any

import yaml

from hecon_nb import limits
from hecon_nb.errors import InputError, quoted
from hecon_nb.intake.numbers import written
from hecon_nb.intake.text import tidy

_NOTHING = {"", "~", "null", "Null", "NULL"}


def compose(text: str) -> Any:
    """The file's tree of nodes, each with its place in the text."""
    try:
        depth = aliases = 0
        for count, event in enumerate(yaml.parse(text, yaml.BaseLoader)):
            depth += isinstance(event, yaml.CollectionStartEvent) - isinstance(event, yaml.CollectionEndEvent)
            aliases += isinstance(event, yaml.AliasEvent)
            limits.at_most(depth, limits.YAML_DEPTH, "levels of nesting")
            limits.at_most(aliases, limits.YAML_ALIASES, "aliases")
            limits.at_most(count, limits.YAML_VALUES, "values")
            if (getattr(event, "tag", None) or "!").rpartition(":")[2] not in {"!", "str", "int", "float"}:
                raise InputError(f"line {event.start_mark.line + 1}: tags are not read. Put the value in quotes.")
        return yaml.compose(text, yaml.BaseLoader)
    except yaml.MarkedYAMLError as error:
        line = f"line {error.problem_mark.line + 1}: " if error.problem_mark else ""
        if re.search(r"decimal: *,", text):
            raise InputError(f'{line}a comma needs quotes. Write decimal: ","') from None
        raise InputError(
            f"{line}this is not valid YAML ({error.problem}). Indent with spaces, not tabs, and put text "
            "that holds a colon, or a path with backslashes, in single quotes."
        ) from None
    except (yaml.YAMLError, ValueError, OverflowError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(f"this is not valid YAML ({str(error).splitlines()[0]}).") from None


def parse(text: str) -> dict[str, Any]:
    root = compose(text)
    if not isinstance(root, yaml.MappingNode):
        raise InputError("it should hold keys with values, one to a line, as in `title: My appraisal`.")
    return _Builder().mapping(root, 0)


def _plain(node: Any) -> bool:
    return isinstance(node, yaml.ScalarNode) and not node.style


def _split_number(left: Any, right: Any) -> bool:
    """Whether two values in brackets are digits on both sides of a bare comma."""
    return (
        _plain(left)
        and _plain(right)
        and right.start_mark.index == left.end_mark.index + 1
        and left.value[-1:].isdigit()
        and right.value[:1].isdigit()
    )


class _Builder:
    def __init__(self) -> None:
        self.values = 0

    def value(self, node: Any, depth: int) -> Any:
        self.values += 1
        limits.at_most(self.values, limits.YAML_VALUES, "values, with aliases written out,")
        limits.at_most(depth, limits.YAML_DEPTH, "levels of nesting, with aliases written out,")
        if isinstance(node, yaml.MappingNode):
            return self.mapping(node, depth)
        if isinstance(node, yaml.SequenceNode):
            return self.sequence(node, depth)
        return None if _plain(node) and node.value in _NOTHING else node.value

    def mapping(self, node: Any, depth: int) -> dict[str, Any]:
        found: dict[str, Any] = {}
        inherited: dict[str, Any] = {}
        previous, name = None, ""
        for key, value in node.value:
            line = key.start_mark.line + 1
            if not isinstance(key, yaml.ScalarNode):
                raise InputError(f"line {line}: a key must be a name. Put text with brackets or braces in quotes.")
            # In braces a comma ends a value, so `{a: 30,000}` and `{a: min(x, y)}` arrive in pieces.
            stray = node.flow_style and _plain(value) and not value.value and isinstance(found.get(name), str)
            if stray and (_split_number(previous, key) or found[name].count("(") > found[name].count(")")):
                found[name] += ("," if _split_number(previous, key) else ", ") + key.value
                previous = key
                continue
            previous, name = value, tidy(key.value)
            if name in found:
                raise InputError(f"line {line}: the key {quoted(name)} is given twice. Remove one of them.")
            if name == "<<":
                for parent in value.value if isinstance(value, yaml.SequenceNode) else [value]:
                    if not isinstance(parent, yaml.MappingNode):
                        raise InputError(f"line {line}: `<<` must point to keys with values.")
                    inherited = self.value(parent, depth + 1) | inherited
            else:
                found[name] = self.value(value, depth + 1)
        return inherited | found

    def sequence(self, node: Any, depth: int) -> list[Any]:
        items = [self.value(item, depth + 1) for item in node.value]
        splits = [_split_number(*pair) for pair in pairwise(node.value)] if node.flow_style else []
        if not any(splits):
            return items
        padded = any(split and re.match(r"0\d", item) for split, item in zip(splits, items[1:], strict=True))
        if all(splits) and not padded:
            return items
        joined = items[:1]
        for split, item in zip(splits, items[1:], strict=True):
            joined[-1:] = [f"{joined[-1]},{item}"] if split else [joined[-1], item]
        if padded and all(isinstance(item, str) and written(item) for item in joined):
            return joined
        raise InputError(
            f"line {node.start_mark.line + 1}: the commas in this list can be read two ways. Write each number "
            "with no comma in it, and a space after each comma, as in [1500, 2.5]."
        )
