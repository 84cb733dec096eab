"""One module for each appraisal type: its keys (`Settings`) and how its input is read (`read`)."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from hecon_nb import resources
from hecon_nb.errors import position
from hecon_nb.intake.settings import Settings

if TYPE_CHECKING:
    from hecon_nb.intake.reader import Reader


def settings_model(kind: str) -> type[Settings]:
    position(kind, resources.appraisal_types(), "type", "appraisal type")
    model: type[Settings] = import_module(f"{__name__}.{kind.replace('-', '_')}").Settings
    return model


def kind_of(settings: Settings) -> str:
    return type(settings).__module__.rpartition(".")[2].replace("_", "-")


def read(settings: Settings, reader: "Reader") -> Any:
    """An appraisal's input, checked and ready to compute with."""
    return import_module(type(settings).__module__).read(settings, reader)
