import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import workbench as wb
from workbench import cpue

MODEL = {"catch": "catch", "effort": "days", "factors": ["vessel", "year"]}


@pytest.fixture(scope="module")
def ages(grounds):
    table = grounds()[0]
    shallow = table[table.depth < 150].assign(age=3, catch=lambda t: t.catch * 50)
    return pd.concat(
        [table.assign(age=1), table.assign(age=2, catch=0.0), shallow], ignore_index=True
    )


@pytest.mark.parametrize("zeros", ["drop", "constant", "delta"])
def test_a_group_that_fails_is_nan_and_named(ages, zeros, tmp_path):
    options = MODEL | {"zeros": zeros, "covariates": ["depth"]}
    with pytest.warns(wb.WorkbenchWarning, match="fit of age 2 failed.*No row has both"):
        fit = cpue.standardise(ages, **options, by="age")
    assert fit.age.values.tolist() == [1, 2, 3] and fit["index"].sel(age=2).isnull().all()
    if zeros == "delta":
        assert fit.converged.values.tolist() == [True, False, True]
    wb.io.write_netcdf(fit, tmp_path / "fit.nc")
    part = ages[ages.age == 3]
    alone, third = cpue.standardise(part, **options), fit.sel(age=3, drop=True)
    xr.testing.assert_allclose(third["index"], alone["index"])
    assert_allclose(cpue.residuals(third, part), cpue.residuals(alone, part), atol=1e-9)
    assert (third.depth_effect.notnull() == (fit.depth <= part.depth.max())).all()
    with pytest.raises(wb.WorkbenchError, match="could not be fitted"):
        cpue.residuals(fit.sel(age=2), part)


def test_a_warning_names_its_groups(ages):
    table = ages[ages.age != 2].copy()
    table.loc[table.index[-1], "catch"] = 0
    with pytest.warns(wb.WorkbenchWarning, match="For age 3: 1 row with zero catch"):
        cpue.standardise(table, **MODEL, by="age")


def test_all_groups_failing_or_a_bad_cell_is_an_error(ages):
    with pytest.raises(wb.WorkbenchError, match=r"No age could be fitted\. For age 1, 3: The ref"):
        cpue.standardise(ages, **MODEL, by="age", reference={"vessel": 99})
    table = ages.copy()
    table.loc[5, "catch"] = -1
    with pytest.raises(wb.WorkbenchError, match="in row 5"):
        cpue.standardise(table, **MODEL, by="age")
