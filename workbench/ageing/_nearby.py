"""The spreads of length at age that lie about the one in use."""

from collections.abc import Mapping

import numpy as np
import xarray as xr

from workbench import growth
from workbench._core.errors import WorkbenchError
from workbench._core.labels import Array


def spread_ranges(
    curve: growth.Curve, age: xr.DataArray, spread: Mapping[str, float]
) -> dict[str, float]:
    """A round upper limit for each parameter of the form that `spread` has."""
    typical = float(growth.spread(curve, age, **spread).mean())
    primed = any(name.endswith("prime") for name in spread)
    limits = {}
    for name in ("alpha_prime", "gamma_prime") if primed else ("alpha", "beta", "gamma"):
        base = {"alpha_prime" if primed else "alpha": typical}
        effect = growth.spread(curve, age, **{**base, name: base.get(name, 0) + 0.01}).mean()
        slope = float(effect - growth.spread(curve, age, **base).mean()) / 0.01
        limit = max(2 * abs(spread.get(name, 0)), typical / max(slope, 1e-9) / 2)
        limits[name] = float(f"{limit:.1e}") if spread.get(name) else float(f"{limit:.0e}")
    return limits


def spread_grid(
    curve: growth.Curve,
    age: xr.DataArray,
    spread: Mapping[str, float],
    steps: int,
    held: Mapping[str, float] | None = None,
) -> dict[str, Array | float]:
    """Arguments for `search_spread`: two parameters from near zero to twice their value.

    A third stays as in `held`, or else in `spread`.
    """
    limits = spread_ranges(curve, age, spread)
    first, *others = limits
    second = next((name for name in others if spread.get(name)), others[0])
    fixed = {name: max(value, 0.0) for name, value in (held or spread).items()}
    fractions = np.arange(steps + 1) / steps
    seconds = (fractions[1:] * limits[second]).round(10)

    def is_a_spread(value: float) -> bool:
        try:
            for other in seconds[[0, -1]]:
                growth.spread(curve, age, **fixed | {first: value, second: other})
        except WorkbenchError:  # with no constant term, fish that have stopped growing have none
            return False
        return True

    firsts = (fractions * limits[first]).round(10)
    while len(firsts) > 1 and not is_a_spread(firsts[0]):
        firsts = firsts[1:]
    return {**fixed, first: firsts, second: seconds}
