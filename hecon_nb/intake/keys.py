"""The kinds of value that a key can take, and messages for keys that are wrong."""

import os
from collections.abc import Iterator, Mapping
from typing import Annotated, Any, Literal, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, ValidationInfo, WithJsonSchema

from hecon_nb import limits
from hecon_nb.errors import InputError, quoted, suggestion
from hecon_nb.intake import numbers
from hecon_nb.intake.text import tidy


class Keys(BaseModel):
    """A block of keys in a YAML file. An unknown key is an error."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)


K = TypeVar("K", bound=Keys)


def _number(value: object, info: ValidationInfo) -> float:
    return numbers.setting(value, info.context)


def _amount(value: object, info: ValidationInfo) -> float:
    return numbers.setting(value, info.context, amount=True)


def _count(value: object, info: ValidationInfo) -> int:
    number = _amount(value, info)
    if not number.is_integer() or abs(number) > 2**53:
        raise ValueError(f"a whole number of at most 15 digits is needed here, not {quoted(value)}")
    return int(number)


def _name(value: object) -> str:
    if isinstance(value, (dict, list)) or value is None:
        raise ValueError("text is needed here. Put it in quotes if it holds a colon or brackets")
    name = tidy(str(value))
    if not 0 < len(name) <= limits.NAME_LENGTH:
        raise ValueError(f"give from 1 to {limits.NAME_LENGTH} characters")
    return name


def _as_list(value: Any) -> Any:
    if hasattr(value, "tolist"):
        value = value.tolist()
    return [value] if isinstance(value, (str, int, float)) else value


def _lower(value: object) -> object:
    return value.strip().lower() if isinstance(value, str) else value


Number = Annotated[float, BeforeValidator(_number)]
Probability = Annotated[float, Field(ge=0, le=1), BeforeValidator(_number)]
Amount = Annotated[float, Field(ge=0), BeforeValidator(_amount)]
Count = Annotated[int, Field(ge=0), BeforeValidator(_count)]
Name = Annotated[str, BeforeValidator(_name)]
# As in `Annotated[list[Amount], OneOrMore]`: a single value stands for a list of one.
OneOrMore = BeforeValidator(_as_list)
# As in `Annotated[Literal["a", "b"], AnyCase]`.
AnyCase = BeforeValidator(_lower)


class Layout(Keys):
    """How to read a table, where the file alone does not say."""

    sheet: Name | None = Field(None, description="The sheet of a workbook")
    cells: Name | None = Field(
        None, description="The cells to read, headings on top: a range such as B4:F20, or its name in the workbook"
    )
    columns: dict[Name, Name] | None = Field(None, description="Your own headings, as in {cost: Total spend}")
    scale: dict[Name, Annotated[Amount, Field(gt=0)]] | None = Field(
        None, description="What to multiply a column by, as in {cost: 1000}"
    )
    decimal: Literal[",", "."] | None = Field(None, description="The decimal mark, where a file does not show it")
    encoding: Name | None = Field(None, description="The code page of a text file, such as cp1250")


class PlacedFile(Layout):
    """A file with a layout of its own."""

    file: str = Field(description="The file, relative to the submission's folder")


def _file(value: Any) -> Any:
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Mapping):
        return validate(PlacedFile, value).model_dump(exclude_unset=True)
    if value is None or isinstance(value, str) or hasattr(value, "iloc"):
        return value
    raise ValueError("give a file's name, or {file: model.xlsx, sheet: Results}")


# A file's name, the keys of a PlacedFile, or (from Python) a DataFrame.
File = Annotated[Any, BeforeValidator(_file), WithJsonSchema({"type": ["string", "object"], "title": "file"})]


def validate(model: type[K], values: Mapping[str, Any], decimal: str | None = None) -> K:
    """Check keys against their model, and refuse them with every problem named. An empty key counts as absent."""
    try:
        return model.model_validate({k: v for k, v in values.items() if v is not None}, context=decimal)
    except ValidationError as error:
        raise InputError(*dict.fromkeys(_explain(error, model))) from None


def _explain(error: ValidationError, model: type[Keys]) -> Iterator[str]:
    for fault in error.errors()[:50]:
        steps = [f"item {step + 1}" if isinstance(step, int) else step for step in fault["loc"]]
        place = f"`{' > '.join(step for step in steps if '[' not in step)}`: " if steps else ""
        if fault["type"] == "extra_forbidden":
            known = list(model.model_fields)
            if len(steps) > 1:
                nested = model.model_json_schema().get("$defs", {}).values()
                known = [key for schema in nested for key in schema.get("properties", {})]
            yield f"{place}there is no such key. {suggestion(steps[-1], known)}"
        elif fault["type"] == "missing":
            yield f"{place}this key is needed. Add it."
        elif fault["type"] == "value_error":
            for message in fault["msg"].removeprefix("Value error, ").splitlines():
                yield place + message + ("" if message.endswith((".", "?")) else ".")
        elif fault["type"] in {"model_type", "dict_type"}:
            yield f"{place}keys with values are needed here, as in {{name: value}}, not {quoted(fault['input'])}."
        else:
            yield f"{place}{fault['msg'].replace('Input should', 'it should')}, not {quoted(fault['input'])}."
