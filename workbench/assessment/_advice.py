"""The fifth stage: reference points, catch options and the allowable catch."""

from typing import Any

import numpy as np
import xarray as xr

from workbench import advice
from workbench._core.errors import WorkbenchError, warn
from workbench._core.labels import described
from workbench.advice._allowable import spr_target
from workbench.assessment._stock import Stock

_MULTIPLIERS = np.arange(11) / 5


def give_advice(stock: Stock, earlier: dict[str, Any], factor: Any = 1) -> dict[str, Any]:
    """`baseline`, `recruitment` times `factor`, and the `allowable` catch."""
    now = advice.baseline(
        earlier["stock"],
        catch_weight=earlier["catch_weight"],
        mean_f_ages=earlier["mean_f_ages"],
        **earlier["biology"],
        **stock.given("advice", "average_years"),
    )
    if "advice.recruitment" not in stock:
        years = stock.get("advice.recruitment_years")
        recruitment = advice.mean_recruitment(earlier["stock"], years=years)
    elif "advice.recruitment_years" in stock:
        raise WorkbenchError("Both recruitment and recruitment_years are set. Keep one.")
    else:
        level = xr.DataArray(float(stock["advice.recruitment"]))
        recruitment = described(level, "_", "fish", "recruitment assumed")
    recruitment = (recruitment * factor).assign_attrs(recruitment.attrs)
    options = stock.given("advice", "target", "first_capture_age", "interim_years")
    allowable = advice.allowable_catch(now, recruitment=recruitment, **options)
    return {"baseline": now, "recruitment": recruitment, "allowable": allowable}


def list_options(stock: Stock, earlier: dict[str, Any]) -> dict[str, Any]:
    """Reference `points`, per-recruit `curves`, and the `forecast` over multipliers."""
    now, capture = earlier["baseline"], stock.given("advice", "first_capture_age")
    percents = sorted({30, 35, 40, *spr_target(stock.get("advice.target"))})
    points = advice.reference_points(now, spr_percent=percents, **capture)
    if not points["exists"].sel(point="Fmax").all():
        warn(
            "Yield per recruit has no maximum at any plausible F, so there is no Fmax. Judge the "
            "stock by F0.1 or by spawning biomass per recruit."
        )
    marked = [now["status_quo_f"], earlier["allowable"]["target_f"], points["mean_f"][..., 0]]
    reach = max(float(np.nan_to_num(each).max()) for each in marked)
    highest = np.ceil(5 * reach) / 2
    interim = stock.get("advice.interim_years", 1)
    forecast = advice.forecast(
        now,
        recruitment=earlier["recruitment"],
        multiplier=sorted(set(stock.get("advice.multipliers", _MULTIPLIERS))),
        years=interim + 2,
        interim_years=interim,
        **capture,
    )
    curves = advice.per_recruit(now, np.linspace(0, highest, 101), **capture)
    target = stock.get("advice.target", "F0.1")
    named = advice.catch_options(
        now,
        recruitment=earlier["recruitment"],
        targets=list(dict.fromkeys([0, "F40%", "F0.1", "F30%", "Fmax", "status quo", target])),
        interim_years=interim,
        **capture,
    ).drop_vars("year")
    return {"named": named, "points": points, "curves": curves, "forecast": forecast}
