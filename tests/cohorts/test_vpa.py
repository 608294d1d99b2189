import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import workbench as wb
from workbench import cohorts

jumps_allowed = pytest.mark.filterwarnings("ignore:The last recruitments jump")


def along_the_diagonal(catches, **options):
    """F and N of one cohort, set in a matrix whose other cohorts do not touch it."""
    size = len(catches)
    matrix = xr.DataArray(np.tile(catches, (size, 1)), {"year": range(size), "age": range(size)})
    stock = cohorts.vpa(matrix, plus_group=False, **options)
    return np.diag(stock.f), np.diag(stock.n)


@jumps_allowed
def test_mesnil_tables_1_to_5(root):
    references = pd.read_csv(root / "data/published/mesnil-reference-cohorts.csv")
    tables = pd.read_csv(root / "data/published/mesnil-tables-1-to-5.csv")
    assert len(tables) == 256
    for (_, name, m, terminal_f, factor), rows in tables.groupby(list(tables.columns[:5])):
        f = references.F[references.cohort == name].to_numpy()
        z = f + 0.2
        catches = 10_000 * np.exp(z - z.cumsum()) * f / z * (1 - np.exp(-z))
        found_f, found_n = along_the_diagonal(factor * catches, m=m, terminal_f=terminal_f)
        assert_allclose(found_f, rows.F, rtol=0, atol=0.011)
        assert_allclose(found_n, rows.N, rtol=0, atol=0.35)


@jumps_allowed
def test_mesnil_figures_6_to_8(root):
    for _, rows in pd.read_csv(root / "data/published/mesnil-figures-6-to-8.csv").groupby(
        "year_class"
    ):
        f, n = along_the_diagonal(rows.catch, m=0.2, terminal_f=rows.F.iloc[-1])
        assert_allclose(f, rows.F, rtol=0, atol=0.005)
        assert_allclose(n, rows.N, rtol=0, atol=0.5)


@jumps_allowed
@pytest.mark.parametrize(("method", "file"), [("exact", "vpa_baranov"), ("pope", "vpa_pope")])
def test_ices_stocks_match_the_peers(ices, method, file):
    inputs, expected = ices.inputs, ices.ref(file)
    stock = cohorts.vpa(inputs.catch_n, m=inputs.m, terminal_f=ices.terminal_f, method=method)
    assert_allclose(stock.n, expected.n, rtol=1e-9)
    assert_allclose(stock.f, expected.f, rtol=1e-9, atol=1e-12)


def test_summaries_match_flcore(ices):
    stock, expected, inputs = (
        ices.ref("xsa_plain_nf"),
        ices.ref("xsa_plain_summary", "year"),
        ices.inputs,
    )
    ssb = cohorts.spawning_biomass(
        stock,
        stock_weight=inputs.stock_wt,
        maturity=inputs.mat,
        m=inputs.m,
        f_before_spawning=inputs.prop_f,
        m_before_spawning=inputs.prop_m,
    )
    assert_allclose(ssb, expected.ssb, rtol=1e-9)
    assert_allclose(cohorts.mean_f(stock, ages=ices.mean_f_ages), expected.fbar, rtol=1e-9)


@pytest.fixture
def truth():
    """A stock projected forward under random F and M, some of them extreme."""
    rng = np.random.default_rng(3)
    coords = {"year": np.arange(1990, 2002), "age": np.arange(1, 8)}
    f, m = rng.lognormal(-1.5, 1.3, (12, 7)).clip(max=8), rng.uniform(0, 1.5, (12, 7))
    f[2, 1], m[4, 2], f[5, 3], m[5, 3] = 0, 0, 0, 0
    n = rng.uniform(900, 1100, (12, 7))
    for year in range(1, 12):
        n[year, 1:] = (n * np.exp(-f - m))[year - 1, :-1]
    catch = n * f * -np.expm1(-f - m) / np.where(f > 0, f + m, 1)
    return xr.Dataset(
        {k: (list(coords), v) for k, v in {"n": n, "f": f, "m": m, "catch": catch}.items()}, coords
    )


@pytest.mark.parametrize("plus_group", [True, False])
def test_recovers_simulated_truth_in_any_order(truth, shuffled, plus_group):
    catch, m, f = (shuffled(truth[name], i) for i, name in enumerate(["catch", "m", "f"]))
    stock = cohorts.vpa(catch, m=m, terminal_f=f, plus_group=plus_group)
    assert_allclose(stock.n, truth.n, rtol=1e-11)
    assert_allclose(stock.f, truth.f, rtol=1e-11)


@jumps_allowed
def test_scenarios_equal_a_loop(fishery):
    m = xr.DataArray([0.2, 0.7], dims="scenario")
    terminal = xr.DataArray([0.2, 0.5, 1.0], coords={"start": list("abc")})
    batch = cohorts.vpa(fishery.catch, m=m, terminal_f=terminal)
    for i in range(2):
        for label in "abc":
            one = cohorts.vpa(fishery.catch, m=float(m[i]), terminal_f=float(terminal.loc[label]))
            xr.testing.assert_allclose(batch.isel(scenario=i).sel(start=label, drop=True), one)


@jumps_allowed
def test_error_in_terminal_numbers_shrinks_by_cumulated_f(fishery):
    first, second = (
        cohorts.vpa(fishery.catch, m=0.6, terminal_f=f, method="pope") for f in (0.5, 0.9)
    )
    error, total = second.n / first.n - 1, cohorts.cumulated_f(first)
    assert_allclose(error, error.isel(year=-1, age=0) * np.exp(-total))


def test_weighted_mean_f_and_biomass_by_hand():
    coords = {"year": [1, 2], "age": [0, 1]}
    dims = list(coords)
    stock = xr.Dataset({"n": (dims, [[3, 1], [1, 1]]), "f": (dims, [[0.2, 0.6], [0.6, 1]])}, coords)
    assert_allclose(cohorts.mean_f(stock, weighted=True), [0.3, 0.8])
    assert_allclose(cohorts.mean_f(stock, weighted=True, over="year"), [0.3, 0.8])
    assert_allclose(cohorts.mean_f(stock, over="year", years=(2, 2)), [0.6, 1])
    assert_allclose(cohorts.biomass(stock, stock_weight=[1, 10]), [13, 11])


def test_merge_ages(shuffled):
    coords = {"year": [1, 2, 3], "age": [0, 1, 2]}
    catch = xr.DataArray([[1, 1, 3], [1, 0, 0], [1, np.nan, 1]], coords)
    merged = cohorts.merge_ages(shuffled(catch), 1).sortby("year").transpose("year", "age")
    assert_allclose(merged, [[1, 4], [1, 0], [1, np.nan]])
    weight = xr.DataArray([1.0, 2, 6], {"age": [0, 1, 2]})
    assert_allclose(cohorts.merge_ages(weight, 1, weights=catch), [[1, 5], [1, 2], [1, np.nan]])


def test_zero_terminal_catch_is_missing_and_said(truth):
    catch = truth.catch.copy()
    catch.loc[1995, 6] = 0
    with pytest.warns(wb.WorkbenchWarning, match="zero catch, as at year 1995, age 6"):
        stock = cohorts.vpa(catch, m=truth.m, terminal_f=truth.f)
    lost = (stock.year - stock.age == 1989) & (stock.age < 7)
    assert (stock.n.isnull() == lost).all()
    assert (stock.f.isnull() == lost).all()


def test_jump_in_recruitment_warns(fishery):
    with pytest.warns(wb.WorkbenchWarning, match="jump far outside.*2015"):
        cohorts.vpa(fishery.catch, m=fishery.m, terminal_f=[0.01, 0.5, 0.5, 1, 1, 1])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda c: {"catch": c.where(c.age != 2, -1)}, "-1 at year 2001, age 2"),
        (lambda c: {"catch": c.where(c.age != 2, np.inf)}, "inf at year 2001, age 2"),
        (lambda c: {"catch": c.where(c.year != 2004)}, r"missing \(NaN\) at year 2004"),
        (lambda c: {"catch": c.drop_sel(year=2004)}, "gap between 2003 and 2005"),
        (lambda c: {"catch": c.drop_sel(age=2)}, "gap between 1 and 3"),
        (lambda c: {"catch": c.assign_coords(age=[*"01234", "5+"])}, "must be numbers"),
        (lambda c: {"m": -0.1}, "m must be at least 0"),
        (lambda c: {"m": 20}, "not a percentage"),
        (lambda c: {"m": [0.2, 0.3]}, "2 values, for 6 ages"),
        (lambda c: {"m": 0.2 + 0 * c.age[1:]}, "only catch has 0"),
        (lambda c: {"terminal_f": 0}, "terminal_f must be above 0"),
        (lambda c: {"terminal_f": [1, np.nan, 1, 1, 1, 1]}, "year 2015, age 1"),
        (lambda c: {"method": "pop"}, "Did you mean 'pope'"),
    ],
)
def test_bad_input(fishery, change, message):
    with pytest.raises(wb.WorkbenchError, match=message):
        cohorts.vpa(**{"catch": fishery.catch, "m": 0.6, "terminal_f": 0.5} | change(fishery.catch))
