"""Continuous covariates, as straight lines or natural cubic splines."""

from collections.abc import Mapping, Sequence
from numbers import Integral, Real
from typing import NamedTuple, TypeAlias

import numpy as np

from workbench._core.errors import WorkbenchError, counted, show, warn
from workbench._core.labels import Array
from workbench.cpue._contrasts import OPEN, Variables, variable
from workbench.cpue._logbook import Factor
from workbench.cpue._normal import Loads

Covariates: TypeAlias = Mapping[str, str | int] | Sequence[str]

POINTS = 101  # at which a curve is given
_SHAPES = {"linear": 1, "spline": 4}
_MOST_FREEDOM = 20


class Curve(NamedTuple):
    """Its parameters are its heights at each knot, above that at the first.

    `basis` (parameter, row) is less `centre`, so that the curve is 0 at its reference.
    """

    name: str
    values: Array
    knots: Array
    centre: Array
    basis: Array


def shapes_of(covariates: Covariates | None, terms: list[list[str]]) -> dict[str, int]:
    """Each covariate's degrees of freedom."""
    if not isinstance(covariates, Mapping):
        names = [covariates] if isinstance(covariates, str) else covariates
        covariates = dict.fromkeys(() if names is None else names, "linear")
    shapes = {}
    for name, shape in covariates.items():
        freedom = _SHAPES.get(shape, 0) if isinstance(shape, str) else shape
        whole = isinstance(freedom, Integral) and not isinstance(freedom, bool)
        if not (whole and 1 <= freedom <= _MOST_FREEDOM):
            raise WorkbenchError(
                f"The covariate {name!r} is given as {shape!r}. Give 'linear', 'spline', or a "
                f"spline's degrees of freedom from 1 to {_MOST_FREEDOM}."
            )
        if any(name in term for term in terms):
            raise WorkbenchError(f"{name!r} is both a factor and a covariate. Keep one of them.")
        shapes[name] = int(freedom)
    return shapes


def curve(name: str, values: Array, freedom: int, reference: object = None) -> Curve:
    """With equal numbers of rows between its knots. By default its mean over the rows is 0."""
    knots = np.unique(np.quantile(values, np.linspace(0, 1, freedom + 1), method="inverted_cdf"))
    if len(knots) == 1:
        raise WorkbenchError(
            f"The covariate {name!r} is {show(knots[0])} in every row that is fitted. Leave it out."
        )
    if len(knots) <= freedom:
        warn(
            f"So many rows share a value of {name} that its curve has only "
            f"{counted(len(knots) - 1, 'degree')} of freedom, not {freedom}. Ask for fewer, or make "
            "it a factor."
        )
    basis = _basis(knots, values)
    if reference is None or (isinstance(reference, str) and reference == "mean"):
        centre = basis.mean(1)
    elif isinstance(reference, Real) and knots[0] <= float(reference) <= knots[-1]:
        centre = _basis(knots, np.array([float(reference)]))[:, 0]
    else:
        raise WorkbenchError(
            f"The reference of {name} is {reference!r}. Give 'mean', or a number from "
            f"{show(knots[0])} to {show(knots[-1])}."
        )
    basis -= centre[:, None]
    return Curve(name, values, knots, centre, basis)


def _basis(knots: Array, values: Array) -> Array:
    """For each knot but the first, the spline that is 1 there and 0 at the other knots."""
    if len(knots) == 2:
        return (values[None] - knots[0]) / (knots[1] - knots[0])
    from scipy.interpolate import CubicSpline  # slow to import

    splines = CubicSpline(knots, np.eye(len(knots))[:, 1:], bc_type="natural")
    return np.ascontiguousarray(splines(values).T)


def refuse_confounded(curves: list[Curve], loads: list[Loads], factors: list[Factor]) -> None:
    for each, load in zip(curves, loads, strict=True):
        if np.abs(load.open).max(initial=0) < OPEN:
            continue
        for factor in factors:
            of_level = np.zeros(len(factor.labels))
            of_level[factor.codes] = each.values
            if np.array_equal(of_level[factor.codes], each.values):
                raise WorkbenchError(
                    f"Each {factor.name} has only one {each.name}, so their effects cannot be told "
                    f"apart. Leave one of them out; cpue.regress_power then relates the effects of "
                    f"{factor.name} to {each.name}."
                )
        raise WorkbenchError(
            f"The covariate {each.name!r} follows from the factors and the other covariates, so its "
            "effect cannot be told from theirs. Leave it out, or give it fewer degrees of freedom."
        )


def curve_variables(
    fitted: Curve, heights: Array, loads: Loads, sigma: float | None, points: Array | None
) -> tuple[Variables, dict[str, object]]:
    """The curve at `points`, by default over its own range. With no `sigma` it has no errors."""
    name, knots = fitted.name, fitted.knots
    points = np.linspace(knots[0], knots[-1], POINTS) if points is None else points
    basis = _basis(knots, points).T - fitted.centre
    basis[(points < knots[0]) | (points > knots[-1])] = np.nan
    nearest = np.searchsorted((points[1:] + points[:-1]) / 2, fitted.values)
    found = {
        f"{name}_effect": variable(name, basis @ heights, "log", f"effect of {name}"),
        f"{name}_rows": variable(
            name, np.bincount(nearest, minlength=len(points)), "1", "rows nearest to this value"
        ),
        f"{name}_knots": variable(f"{name}_knot", knots, name, "knots of the curve"),
    }
    if sigma is not None:
        se = sigma * np.linalg.norm(basis @ loads.shared, axis=1)
        found[f"{name}_se"] = variable(name, se, "log", "standard error of the effect")
    if len(knots) == 2:
        span, units = knots[1] - knots[0], f"log per unit of {name}"
        found[f"{name}_slope"] = variable((), heights[0] / span, units, f"slope of {name}")
        if sigma is not None:
            se = sigma * np.linalg.norm(loads.shared) / span
            found[f"{name}_slope_se"] = variable((), se, units, "standard error of the slope")
    return found, {name: points, f"{name}_knot": np.arange(len(knots))}
