"""Growth curves by their names and parameters, and back."""

from functools import partial

from workbench._core.errors import check_choice
from workbench._core.labels import Values
from workbench.growth._curves import Curve, _gompertz, _richards, yellowfin
from workbench.growth._fitting import CURVES


def parameters_of(name: str) -> tuple[str, ...]:
    """The parameters that the curve of this name takes."""
    check_choice("curve", name, ["yellowfin", *CURVES])
    if name == "yellowfin":
        return ()
    return ("linf", "k", "t0", "shape") if name == "richards" else ("linf", "k", "t0")


def named_curve(name: str, **parameters: Values) -> Curve:
    return yellowfin if name == "yellowfin" else CURVES[name](**parameters)


def curve_settings(curve: Curve) -> dict[str, object]:
    """The name, as `curve`, and the parameters; or the function itself, if it is not one of ours."""
    if curve is yellowfin:
        return {"curve": "yellowfin"}
    if not isinstance(curve, partial) or curve.func not in (_gompertz, _richards):
        return {"curve": curve}
    keys = dict(curve.keywords)
    if keys.get("shape") == 1:
        del keys["shape"]
        return {"curve": "von-bertalanffy", **keys}
    return {"curve": "richards" if "shape" in keys else "gompertz", **keys}
