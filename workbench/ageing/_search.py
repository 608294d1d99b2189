"""Choosing the spread of length at age by the fit that it gives."""

from collections.abc import Sequence

import xarray as xr

from workbench import growth
from workbench._core.errors import WorkbenchError, check_choice, counted, show, warn
from workbench._core.labels import Out, Values, as_array, as_axis, described, need_dims
from workbench.ageing._mixture import Absent, Mixture
from workbench.growth import Curve, evaluate

_PARAMETERS = ("alpha", "beta", "gamma", "alpha_prime", "gamma_prime")


def search_spread(
    lengths: xr.DataArray,
    curve: Curve,
    age: xr.DataArray,
    *,
    over: Sequence[str] | None = None,
    method: str = "gascuel",
    absent: Absent | None = None,
    sample_size: Values = 100,
    selection: growth.Selection | None = None,
    **spread: Values,
) -> xr.Dataset:
    """Fit every histogram under each spread on a grid, and find the ridge of best fits.

    Many pairs of α′ and γ′ fit about equally well (Gascuel 1994, figure 2 and table 2). For each
    α′, the ridge gives the γ′ of least mean χ².

    Parameters
    ----------
    lengths : DataArray (..., length)
        The histograms of the reference period.
    curve, age
        As for `growth.spread`.
    over : list of str, optional
        The dimensions to average over. By default year, quarter and month, or all of them where
        `lengths` has none of these.
    method, absent, sample_size
        As for `adjust_keys`.
    selection : optional
        As for `growth.length_distribution`.
    **spread
        The parameters of `growth.spread`. One or two are lists of values to try:
        `alpha_prime=range(2, 13), gamma_prime=np.arange(0.3, 0.9, 0.05)`.

    Returns
    -------
    Dataset
        On the grid: `chi2_mean`, `chi2_sd`, `d_mean`, `d_sd` and `converged`. `best_<parameter>`
        for each list. With two lists, `ridge` is the best second value for each first value.

    Notes
    -----
    Checked by recovering the spread of a simulated fishery.
    """
    for name in spread:
        check_choice("The spread parameter", name, _PARAMETERS)
    grid = {name: as_axis(name, spread[name]) for name in _PARAMETERS if name in spread}
    axes = [name for name, values in grid.items() if name in values.dims]
    if len(axes) not in (1, 2):
        raise WorkbenchError(
            "Give lists of values for one or two parameters of the spread, such as "
            "alpha_prime=[4, 6, 8], gamma_prime=[0.5, 0.6, 0.7]."
        )
    need_dims("lengths", as_array("lengths", lengths), "length")
    if over is None:
        others = [str(dim) for dim in lengths.dims if dim != "length"]
        over = [dim for dim in others if dim in ("year", "quarter", "month")] or others
    over = [over] if isinstance(over, str) else list(over)
    need_dims("lengths", lengths, *(dim for dim in over if dim not in lengths.dims))

    sd = growth.spread(curve, age, **grid)
    model = growth.length_distribution(
        evaluate(curve, age), sd, lengths["length"], selection=selection
    )
    mixture = Mixture(lengths, model, absent, sample_size)
    if not mixture.usable.any():
        raise WorkbenchError("lengths has no complete histogram with fish. Choose another period.")
    fit = mixture.solve(method, None, 500)
    _, chi2, distance = mixture.misfit(fit.proportion)
    each = mixture.frame.dataset(
        chi2=Out(chi2, (), "1", "χ²"),
        d=Out(distance, (), "1", "Kolmogorov-Smirnov distance"),
        converged=Out(fit.converged | ~mixture.usable, (), "1", ""),
    ).transpose(..., *axes)

    result = xr.Dataset()
    for name in ("chi2", "d"):
        # Histograms with no fish have no fit, and are left out of the means.
        values, text = each[name], each[name].attrs["long_name"]
        mean, count = values.mean(over), values.count(over)
        deviation = (((values - mean) ** 2).sum(over) / (count - 1).where(count > 1)) ** 0.5
        result[f"{name}_mean"] = described(mean, name, "1", f"mean {text}")
        result[f"{name}_sd"] = described(deviation, name, "1", f"standard deviation of {text}")
    result["converged"] = described(each["converged"].all(over), "_", "1", "all fits converged")
    if not result["converged"].all():
        warn(
            f"{counted(int((~each['converged']).sum()), 'fit')} of {each['converged'].size:,} on "
            "the grid did not converge in 500 steps, so χ² is approximate where `converged` is false."
        )
    return _with_best(result, axes)


def _with_best(result: xr.Dataset, axes: list[str]) -> xr.Dataset:
    surface = result["chi2_mean"]
    for name in axes:
        others = [axis for axis in axes if axis != name]
        best = surface.min(others).idxmin(name)
        units = "cm" if name.startswith("alpha") else "1"
        result[f"best_{name}"] = described(best, name, units, f"{name} of least mean χ²")
        tried = surface[name].values
        edges = [edge for edge in (tried.min(), tried.max()) if edge != 0 and (best == edge).any()]
        if edges and tried.size > 1:
            warn(
                f"The best {name}, {show(edges[0])}, is on the edge of the grid. A better fit may "
                "lie beyond it: try a wider range."
            )
    if len(axes) == 2:
        ridge = surface.idxmin(axes[1])
        result["ridge"] = described(ridge, "ridge", "1", f"best {axes[1]} for each {axes[0]}")
    return result
