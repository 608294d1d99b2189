"""In a batch of independent groups, one that is bad is NaN and named, and the rest go on."""

from functools import partial

import numpy as np
import pytest
import xarray as xr

import workbench as wb

SEX = xr.DataArray(["F", "M"], {"sex": ["F", "M"]})


def check(function, good, bad, message, name):
    """`good` and `bad` are the arguments for one group."""
    both = [xr.concat(pair, SEX) for pair in zip(good, bad, strict=True)]
    with pytest.warns(wb.WorkbenchWarning, match=message) as said:
        found = function(*both)
    assert (
        len(said) == 1 and "sex M" in str(said[0].message) and "sex F" not in str(said[0].message)
    )
    xr.testing.assert_allclose(found.sel(sex="F", drop=True), function(*good))
    assert found[name].sel(sex="M").isnull().all()
    with pytest.raises(wb.WorkbenchError, match=message):
        function(*(xr.concat([each, each], SEX) for each in bad))


@pytest.mark.parametrize("spoilt", [{"mean": 30.0}, {"sd": np.nan}, {"mean": np.nan}])
def test_spread_line(spoilt):
    good = xr.Dataset(
        {"mean": ("age", [20.0, 30, 36]), "sd": ("age", [2, 2.4, 3])}, {"age": [1, 2, 3]}
    )
    bad = good.assign({name: xr.full_like(good[name], value) for name, value in spoilt.items()})
    check(wb.growth.spread_line, [good], [bad], "two different mean lengths", "alpha")


@pytest.mark.parametrize(
    ("function", "factor", "message", "name"),
    [
        (wb.sampling.homogeneity, [[1], [0]], "only one sample", "p_value"),
        (wb.sampling.homogeneity, 0.5, "whole numbers", "p_value"),
        (wb.sampling.variance_components, [[1], [0]], "only one sample", "within"),
        (wb.sampling.variance_components, 0, "only one sample", "between"),
        (wb.sampling.variance_components, 0.05, "one fish at most", "correlation"),
    ],
)
def test_schools(function, factor, message, name):
    good = xr.DataArray([[13, 7], [6, 14]], {"sample": [1, 2], "age": [1, 2]})
    check(function, [good], [good * np.array(factor)], message, name)


@pytest.mark.parametrize(
    ("factor", "message"), [(0, "holds no fish"), (100, "More fish were aged")]
)
@pytest.mark.parametrize("name", ["key", "proportion"])
def test_combined_key(factor, message, name):
    classes = {"length": [10, 20, 30]}
    lengths = xr.DataArray([[300, 200, 100], [200, 200, 250]], {"year": [1, 2], **classes})
    aged = xr.DataArray([[[40, 1], [20, 20], [1, 40]]], {"year": [1], **classes, "age": [1, 2]})
    check(
        partial(wb.ageing.combined_key, starts=0),
        [lengths, aged],
        [lengths, factor * aged],
        message,
        name,
    )
