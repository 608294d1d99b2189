"""One module for each agency's or program's files. A new format is a new module here.

It may have a `DIALECT`, which every reader of tables then knows, and a `STOCK_FORMAT`, which
becomes a key under `[catch]` and a source for `workbench import` and `workbench check`.
"""

import importlib
import pkgutil

from workbench.io.formats._stock import StockFormat
from workbench.io.tables._dialects import DIALECTS

STOCK_FORMATS: dict[str, StockFormat] = {}
for _file in pkgutil.iter_modules(__path__):
    _module = importlib.import_module(f"{__name__}.{_file.name}")
    if hasattr(_module, "DIALECT"):
        DIALECTS.append(_module.DIALECT)
    if hasattr(_module, "STOCK_FORMAT"):
        STOCK_FORMATS[_module.STOCK_FORMAT.key] = _module.STOCK_FORMAT
DIALECTS.sort(key=lambda each: each.by_shape)
