import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose

import workbench as wb
from workbench import cpue

quiet = pytest.mark.filterwarnings("ignore::workbench.WorkbenchWarning")
MODEL = {"catch": "catch", "effort": "days", "factors": ["vessel", "year:zone"]}


def centred(values):
    return np.asarray(values) - np.mean(np.asarray(values), axis=0)


@quiet
@pytest.mark.parametrize(
    ("factors", "terms"),
    [
        (["year:zone"], "C(year) * zone"),
        (["zone:year", "half:zone"], "C(year) * zone + C(half) * zone"),
        (["year:zone", "year:half"], "C(year) * zone + C(year) * C(half)"),
        (["year:zone:half"], "C(year) * zone * C(half)"),
        (["year", "zone"], "C(year) + zone"),
    ],
)
def test_matches_statsmodels(grounds, areas, factors, terms):
    table = grounds()[0].assign(half=lambda t: t.index % 2)
    fit = cpue.standardise(table, **MODEL | {"factors": ["vessel", *factors]}, areas=areas)
    peer = smf.ols(f"np.log(catch / days) ~ C(vessel) + {terms}", table).fit()
    levels = {
        "vessel": range(12),
        "year": range(2001, 2007),
        "zone": list(areas["zone"]),
        "half": [0, 1],
    }
    grid = pd.MultiIndex.from_product(levels.values(), names=list(levels)).to_frame(index=False)
    design = smf.ols(f"half ~ C(vessel) + {terms}", grid).exog[:36].reshape(6, 6, -1)
    amount = np.exp(design @ peer.params.values) * np.repeat(list(areas["zone"].values()), 2)
    slope = centred(np.einsum("yc,ycp->yp", amount / amount.sum(1, keepdims=True), design))
    assert_allclose(centred(np.log(fit["index"])), centred(np.log(amount.sum(1))), atol=1e-9)
    assert_allclose(
        fit.index_se**2, np.diag(slope @ peer.cov_params().values @ slope.T), atol=1e-11
    )


@pytest.mark.parametrize("logit", [None, 0.5])
def test_intervals_cover_the_whole_stock(grounds, areas, logit):
    options = {"areas": areas, "covariates": {"depth": "spline", "temperature": "linear"}}
    misses, covered = [], []
    for seed in range(60):
        table, truth = grounds(seed, logit=logit)
        fit = cpue.standardise(table, **MODEL, **options, zeros="delta")
        misses.append(centred(np.log(fit["index"]) - truth))
        covered.append(np.abs(misses[-1]) < 1.96 * fit.index_se.values)
    assert np.abs(np.mean(misses, 0)).max() < 0.03 and 0.92 < np.mean(covered) < 0.98


def test_a_constant_comes_off_the_mean_over_areas(grounds, areas):
    table, truth = grounds(rows=20_000, sd=0.1)
    fit = cpue.standardise(
        table, **MODEL, areas=areas, covariates={"depth": 4, "temperature": 1}, zeros="constant"
    )
    assert_allclose(centred(np.log(fit["index"])), centred(truth), atol=0.02)


@quiet
def test_an_area_that_was_not_fished_is_not_one_with_no_fish(grounds, areas):
    table = grounds(logit=1)[0]
    cell = (table.year == 2003) & (table.zone == "north")
    with pytest.warns(wb.WorkbenchWarning, match="index of 2003 is missing.*north in 2003"):
        unfished = cpue.standardise(table[~cell], **MODEL, areas=areas, zeros="delta")
    assert unfished["index"].isnull().values.tolist() == [False, False, True, False, False, False]
    table.loc[cell, "catch"] = 0
    assert cpue.standardise(table, **MODEL, areas=areas)["index"].isnull().sum() == 1
    empty = cpue.standardise(table, **MODEL, areas=areas, zeros="delta")
    rest = cpue.standardise(
        table, **MODEL, areas={"zone": areas["zone"] | {"north": 0}}, zeros="delta"
    )
    assert_allclose(empty.positive[2], 0.4 * rest.positive[2])
    assert rest["index"].notnull().all()
    table.loc[table.year == 2003, "catch"] = 0
    assert cpue.standardise(table, **MODEL, areas=areas, zeros="delta")["index"][2] == 0


@quiet
def test_an_area_with_no_catch_counts_as_empty():
    rates = {(1, "a"): [4, 4], (1, "b"): [2, 0], (2, "a"): [0, 0], (2, "b"): [6, 6]}
    rows = [(*cell, 1, catch) for cell, catches in rates.items() for catch in catches * 20]
    table = pd.DataFrame(rows, columns=["year", "zone", "days", "catch"])
    options = {"factors": ["year:zone"], "areas": {"zone": {"a": 3, "b": 1}}, "zeros": "delta"}
    index = cpue.standardise(table, **MODEL | options)["index"]
    assert_allclose(index[1] / index[0], (3 * 0 + 6) / (3 * 4 + 1), rtol=1e-3)


@quiet
def test_areas_that_cannot_be_compared_give_no_index(grounds, areas):
    table = grounds()[0]
    with pytest.raises(wb.WorkbenchError, match="cannot be compared"):
        cpue.standardise(
            table.assign(vessel=table.zone + table.vessel.astype(str)), **MODEL, areas=areas
        )
    table["cell"] = table.zone + (table.index % 2).astype(str)
    nested = MODEL | {"factors": ["vessel", "year:zone", "cell"]}
    with pytest.raises(wb.WorkbenchError, match="sizes of that factor"):
        cpue.standardise(table, **nested, areas=areas)
    sizes = {f"{zone}{i}": size for zone, size in areas["zone"].items() for i in (0, 1)}
    fine = cpue.standardise(table, **nested, areas={"cell": pd.Series(sizes)})
    assert_allclose(
        fine["index"], cpue.standardise(table, **MODEL, areas=areas)["index"], rtol=0.02
    )


def test_an_area_with_a_shorter_season_keeps_its_size():
    rates = {"a": ([1, 2], [4, 1]), "b": ([1], [2, 6])}  # its months, and its rate in each year
    rows = [
        (year, zone, month, 1, rate)
        for zone, (months, by_year) in rates.items()
        for month in months * 2
        for year, rate in enumerate(by_year)
    ]
    table = pd.DataFrame(rows, columns=["year", "zone", "month", "days", "catch"])
    options = {"factors": ["year:zone:month"], "areas": {"zone": {"a": 3, "b": 1}}}
    index = cpue.standardise(table, **MODEL | options)["index"]
    assert_allclose(index[1] / index[0], (3 * 1 + 6) / (3 * 4 + 2))


def test_thin_cells_are_warned_of(grounds, areas):
    table = grounds(sd=1.2)[0]
    thin = table[(table.year != 2002) | (table.groupby(["year", "zone"]).cumcount() < 2)]
    with pytest.warns(wb.WorkbenchWarning, match="so few rows in 2002 that"):
        cpue.standardise(thin, **MODEL, areas=areas)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"north": 1, "south": 2}, "must name one column"),
        ({"zone": {"north": 1, "south": 2}}, "no size for zone middle"),
        ({"zone": {"north": 1, "south": 2, "middle": 1, "west": 1}}, "names zone west"),
        ({"zone": {"north": -1, "south": 2, "middle": 1}}, "a number from 0 up"),
        ({"zone": {"north": np.nan, "south": 2, "middle": 1}}, "a number from 0 up"),
        ({"region": {"north": 1}}, "must hold both that column and the year"),
    ],
)
def test_refusals(grounds, given, message):
    with pytest.raises(wb.WorkbenchError, match=message):
        cpue.standardise(grounds()[0], **MODEL, areas=given)


def test_sizes_with_no_trend_by_area_warn(grounds, areas):
    with pytest.warns(wb.WorkbenchWarning, match="Put 'year:zone' among the factors"):
        cpue.standardise(grounds()[0], **MODEL | {"factors": ["year", "zone"]}, areas=areas)


def test_areas_may_be_named_as_in_the_file(grounds, areas):
    table, numbers = grounds()[0], {zone: i + 1 for i, zone in enumerate(areas["zone"])}
    padded = {"zone": {f"0{numbers[zone]}": size for zone, size in areas["zone"].items()}}
    coded = cpue.standardise(
        table.assign(zone=table.zone.map(numbers).astype(int)), **MODEL, areas=padded
    )
    assert_allclose(coded["index"], cpue.standardise(table, **MODEL, areas=areas)["index"])
