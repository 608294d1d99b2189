"""Saying which data a model cannot use, and which model can."""

import numpy as np
import xarray as xr

from workbench._core.errors import listing, warn
from workbench._core.labels import places
from workbench.assessment.models import MODELS, Model, Uses


def others_that_use(data: Uses) -> str:
    """The end of a message, which names the models that can; or nothing, if none can."""
    names = [f'"{model.name}"' for model in MODELS.values() if data in model.uses and model.tuned]
    names.sort(key=lambda name: name != '"xsa"')
    return f" Under [tuning], method = {' or '.join(names)} can take it." if names else ""


def warn_of_unused_fleets(model: Model, names: list[str], data: Uses) -> None:
    what = "an index that pools its ages" if data == Uses.POOLED_INDEX else "an index at age"
    _say(model, listing(names), what, data)


def warn_of_unused_values(model: Model, stock: xr.Dataset) -> None:
    """`stock` holds only the fleets that the model takes, over all their years."""
    index, last = stock["index"], stock.attrs["last_catch_year"]
    index = index.isel(dict.fromkeys(set(index.dims) - {"fleet", "year", "age"}, 0), drop=True)
    fleets, values = stock["fleet"].values, index.transpose("fleet", "year", "age").values
    seen, later = np.isfinite(values), stock["year"].values > last
    at_age = ~stock["pooled"].values

    if Uses.LATER_YEARS not in model.uses and (which := seen[:, later].any((1, 2))).any():
        years = stock["year"].values[later & seen.any((0, 2))]
        subject = f"{listing(fleets[which])} in {listing(years)}"
        _say(model, subject, f"an index after the last catch, of {last}", Uses.LATER_YEARS)
        seen[:, later] = False
    in_group = at_age & seen[..., -1].any(1) & bool(stock.attrs["plus_group"])
    if Uses.PLUS_GROUP_INDEX not in model.uses and in_group.any():
        subject = f"{listing(fleets[in_group])} at age {stock['age'].values[-1]} and over"
        _say(model, subject, "an index of the plus group", Uses.PLUS_GROUP_INDEX)
        seen[at_age, :, -1] = False
    if Uses.ZEROS not in model.uses and (zeros := seen & (values == 0)).any():
        cells = index.transpose("fleet", "year", "age")
        subject = places(cells, zeros) if at_age.any() else places(cells[..., 0], zeros.any(-1))
        _say(model, subject, "an index of zero, which has no logarithm", Uses.ZEROS)
    if Uses.CV not in model.uses and (which := _having(stock["cv"])).any():
        _say(model, f"the CV of {listing(fleets[which])}", "a stated CV", Uses.CV)
    timed = (stock["start"].values > 0) | ~np.isin(stock["end"].values, (0, 1))
    if Uses.SEASON not in model.uses and timed.any():
        _say(
            model,
            f"the season of {listing(fleets[timed])}",
            "a season",
            Uses.SEASON | Uses.POOLED_INDEX,
        )
    own = [_having(stock[name]) for name in ("partial_catch", "index_weight") if name in stock]
    if Uses.FLEET_CATCH not in model.uses and np.any(own):
        subject = f"the catch or weight at age of {listing(fleets[np.any(own, 0)])}"
        _say(model, subject, "a fleet's own selectivity and weights", Uses.FLEET_CATCH)


def _having(values: xr.DataArray) -> np.ndarray:
    """Which fleets have any."""
    by_fleet = np.isfinite(values.transpose("fleet", ...).values)
    return by_fleet.reshape(len(by_fleet), -1).any(1)


def _say(model: Model, subject: str, what: str, data: Uses) -> None:
    who = f'The method "{model.name}"' if model.tuned else "A VPA with no tuning"
    warn(f"{who} cannot take {what}, so this was not used: {subject}.{others_that_use(data)}")
