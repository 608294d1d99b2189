"""The quick way to a Dataset gives what xarray's constructor gives."""

import numpy as np
import pytest
import xarray as xr

from workbench._core.labels import Frame, Out

PLAIN = xr.DataArray(
    np.arange(6.0).reshape(2, 3),
    {"gear": ["PS", "BB"], "age": ("age", [2, 0, 1], {"units": "year"})},
)


@pytest.mark.parametrize(
    "array",
    [
        PLAIN,
        PLAIN.assign_coords(year=2004, size=("age", [9, 7, 8])),
        PLAIN.drop_vars("gear"),
        PLAIN.assign_coords(code=("gear", [5, 6])).set_xindex("code"),
    ],
)
def test_a_frames_result_is_an_ordinary_dataset(array):
    frame = Frame(("age",), values=array)
    found = frame.dataset(twice=Out(2 * frame.values("values", "age"), ("age",), "1", "twice"))
    ordered = array.isel(age=[1, 2, 0])
    twice = (ordered.dims, 2 * ordered.values, {"units": "1", "long_name": "twice"})
    expected = xr.Dataset({"twice": twice}, dict(ordered.coords.variables))
    xr.testing.assert_identical(found, expected)
    assert repr(found) == repr(expected) and set(found.xindexes) == set(expected.xindexes)
    assert found.twice.sel(age=2).values.tolist() == [0, 6]
    found["age"].attrs["units"] = "month"
    assert array["age"].attrs["units"] == "year"


def test_a_coordinate_that_was_replaced_gets_a_new_index():
    frame = Frame(("age",), values=PLAIN)
    frame.coords["age"] = xr.IndexVariable("age", [5, 6, 7])
    assert frame.label(frame.values("values", "age"), "age").sel(age=7).values.tolist() == [0, 3]
