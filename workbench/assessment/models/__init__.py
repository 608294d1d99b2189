"""The ways to fit a stock. A new one is a file here that lists it in `MODELS`."""

import importlib
import pkgutil

from workbench.assessment.models._record import Model, Uses
from workbench.assessment.models._terminal import terminal_f

__all__ = ["MODELS", "Model", "Uses", "terminal_f"]

MODELS: dict[str, Model] = {}
for _file in pkgutil.iter_modules(__path__):
    _module = importlib.import_module(f"{__name__}.{_file.name}")
    MODELS |= {model.name: model for model in getattr(_module, "MODELS", ())}
