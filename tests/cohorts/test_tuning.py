import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import workbench as wb
from workbench import cohorts

quiet = pytest.mark.filterwarnings("ignore::workbench.WorkbenchWarning")


def settings(ices, name):
    run = pd.read_csv(ices.folder / "ref/xsa_runs.csv", index_col="run").loc[name]
    options = {"m": ices.data.m, "q_plateau_age": run.qage, "shrinkage_se": run.fse}
    options |= {"shrinkage_years": run["shk.yrs"], "shrinkage_ages": run["shk.ages"]}
    if name == "taper":
        options |= {"power_age": run.rage, "population_shrinkage": True, "taper_years": 20}
    numbers = [int(each) for each in run.fleets.split()]
    return (
        numbers,
        ices.indices[np.array(numbers) - 1],
        options | {"method": "exact" if run.vpa else "pope"},
    )


def summaries(ices, stock):
    biology = ices.data.drop_vars(["catch", "catch_weight", "landings"], errors="ignore")
    return {
        "recruits": stock.n.isel(age=0),
        "ssb": cohorts.spawning_biomass(stock, **biology),
        "fbar": cohorts.mean_f(stock, ages=ices.mean_f_ages),
    }


@pytest.mark.parametrize(("name", "tolerance"), [("plain", 1e-8), ("taper", 1e-8), ("exact", 1e-6)])
@pytest.mark.filterwarnings("ignore:.*Pope")  # young haddock have an M of 1.65
def test_xsa_matches_flxsa(ices, name, tolerance):
    _, indices, options = settings(ices, name)
    stock, expected = cohorts.xsa(ices.data.catch, indices, **options), ices.ref(f"xsa_{name}_nf")
    assert stock.converged and stock.iterations < 100
    assert_allclose([stock.n, stock.f], [expected.n, expected.f], rtol=tolerance)
    survivors = pd.read_csv(ices.folder / f"ref/xsa_{name}_survivors.csv").survivors
    assert_allclose(stock.survivors[:-1], survivors, rtol=tolerance)
    for row in pd.read_csv(ices.folder / f"ref/xsa_{name}_q.csv").itertuples():
        cell = stock.sel(fleet=ices.indices.fleet[row.fleet - 1], age=row.age)
        assert_allclose(
            [cell.log_q, cell.intercept, cell.slope],
            [row.log_q, row.intercept, row.slope],
            rtol=0,
            atol=10 * tolerance,
        )
    assert_allclose(stock.weight[:, :-1].sum("source"), 1)


@quiet
@pytest.mark.parametrize("name", ["plain", "taper"])
def test_retrospectives_match_flxsa(ices, name):
    _, indices, options = settings(ices, name)
    runs = cohorts.retrospective(cohorts.xsa, ices.data.catch, indices, **options)
    expected, rho = (
        ices.ref(f"xsa_{name}_retro", "peel", "year"),
        ices.ref(f"xsa_{name}_mohn", "quantity").rho,
    )
    for quantity, series in summaries(ices, runs).items():
        assert_allclose(series, expected[quantity], rtol=1e-8)
        assert_allclose(cohorts.mohn_rho(series), rho.sel(quantity=quantity), rtol=0, atol=1e-9)


@pytest.mark.filterwarnings("ignore:.*Pope")  # young haddock have an M of 1.65
def test_xsa_batch_and_order(ices, shuffled):
    _, indices, options = settings(ices, "taper")
    scale = xr.DataArray([1, 1.3], dims="scenario")
    batch = cohorts.xsa(
        shuffled(ices.data.catch),
        shuffled(indices, 1),
        **options | {"m": ices.data.m * scale},
        trace=True,
    )
    one = cohorts.xsa(ices.data.catch, indices, **options | {"m": ices.data.m * 1.3})
    assert_allclose(batch.n[1], one.n, rtol=1e-8)
    assert_allclose(batch.f_trace[1, -1, :-1], one.f[-1, :-1], rtol=1e-8)


@quiet
def test_fitted_plus_group_matches_flassess(ices):
    stock = cohorts.vpa(ices.data.catch, m=ices.data.m, terminal_f=ices.terminal_f, f_ratio=1)
    expected = ices.ref("vpa_fratio")
    assert_allclose([stock.n, stock.f], [expected.n, expected.f], rtol=1e-9, atol=1e-12)


@pytest.mark.parametrize(("method", "file"), [("exact", "baranov"), ("pope", "pope")])
def test_herring_with_zero_and_missing_catches(real, labelled, method, file):
    folder = real / "cohorts/herring-north-sea"
    data = wb.io.read_lowestoft(folder)
    early, expected = (
        data.sel(year=slice(1977)),
        labelled(folder / f"ref/vpa_{file}_1947_1977.csv", "year", "age"),
    )
    with pytest.warns(wb.WorkbenchWarning, match="jump"):
        stock = cohorts.vpa(early.catch, m=early.m, terminal_f=0.2, method=method)
    assert_allclose([stock.n, stock.f], [expected.n, expected.f], rtol=1e-9, atol=1e-12)
    with pytest.raises(wb.WorkbenchError, match=r"missing \(NaN\) at year 1978"):
        cohorts.xsa(data.catch, wb.io.read_tuning(folder), m=data.m)


@pytest.mark.filterwarnings("ignore:.*Pope")  # young haddock have an M of 1.65
def test_where_flxsa_fails(real):
    folder = real / "cohorts/haddock-north-sea"
    data, indices = cohorts.merge_stock(wb.io.read_lowestoft(folder), 8), wb.io.read_tuning(folder)
    options = {"m": data.m, "q_plateau_age": 6, "taper_years": 20}
    with pytest.warns(wb.WorkbenchWarning) as caught:
        every = cohorts.xsa(data.catch, indices, **options, power_age=0)
    messages = " ".join(str(each.message) for each in caught)
    assert "EngGFS Q3 GRT" in messages and "was not used" in messages
    assert every.converged and np.isfinite(every.f).all()
    with pytest.raises(wb.WorkbenchError, match="q_plateau_age is 2, but the fleet EngGFS"):
        cohorts.xsa(data.catch, indices.sel(age=slice(3, None)), m=data.m, q_plateau_age=2)
    with pytest.warns(wb.WorkbenchWarning, match="did not converge in 8 steps"):
        assert not cohorts.xsa(data.catch, indices, m=data.m, max_iterations=8).converged
    short = indices[[1]].sel(year=slice(2008, None))
    with pytest.warns(wb.WorkbenchWarning, match="power model needs five years"):
        cohorts.xsa(data.catch, short, m=data.m, power_age=0)
    gaps = data.catch.copy()
    gaps.loc[2010, 3], gaps.loc[2011, 0] = 0, 0
    with pytest.warns(wb.WorkbenchWarning, match="No index and no shrinkage .* year 2011, age 0"):
        stock = cohorts.xsa(gaps, indices.sel(age=slice(1, None)), m=data.m)
    assert stock.f.sel(year=2010, age=3) == 0
    assert stock.n.isnull().sum() == 1


@pytest.fixture(scope="module")
def truth():
    """Separable F, flat from age 4, with a true oldest age."""
    rng, coords = np.random.default_rng(8), {"year": np.arange(1990, 2015), "age": np.arange(1, 8)}
    effort = np.linspace(0.4, 1, 25) * rng.lognormal(0, 0.15, 25)
    f = effort[:, None] * [0.2, 0.6, 0.9, 1, 1, 1, 1]
    n = rng.lognormal(13, 0.5, (25, 7)) * np.exp(-0.6 * np.arange(7))
    for year in range(1, 25):
        n[year, 1:] = (n * np.exp(-f - 0.2))[year - 1, :-1]
    values = {"n": n, "f": f, "catch": n * f / (f + 0.2) * -np.expm1(-f - 0.2)}
    return xr.Dataset(
        {name: (list(coords), each) for name, each in values.items()}
        | {"effort": ("year", effort), "m": 0.2},
        coords,
    )


def tuned(name, truth, sd=0.0, replicates=1):
    rng, options = np.random.default_rng(1), {"m": 0.2, "plus_group": False}
    many = truth.assign(n=truth.n.expand_dims(replicate=replicates))
    noise = xr.DataArray(rng.lognormal(0, sd, (replicates, 25)), dims=["replicate", "year"])
    indices = wb.simulate.survey_indices(
        many, fleets={"young": (1, 3, 0.1), "old": (2, 7, 0.6)}, sd=sd
    )
    if name == "pattern":
        return cohorts.tune_to_pattern(
            truth.catch, terminal_f=float(truth.f[-1, 1:].mean()), **options
        )
    if name == "effort":
        return cohorts.tune_to_effort(truth.catch, 300 * truth.effort * noise, **options)
    if name == "biomass":
        return cohorts.tune_to_biomass(
            truth.catch, (truth.n * truth.age).sum("age") / 50 * noise, weight=truth.age, **options
        )
    if name == "xsa":
        return cohorts.xsa(
            truth.catch, indices, method="exact", shrinkage_se=None, q_plateau_age=4, **options
        )
    return {"numbers": cohorts.tune_to_numbers, "laurec-shepherd": cohorts.laurec_shepherd}[name](
        truth.catch, indices, **options
    )


METHODS = ["pattern", "effort", "biomass", "numbers", "laurec-shepherd", "xsa"]


@pytest.mark.parametrize("name", METHODS)
def test_truth_is_recovered_exactly_without_noise(truth, name):
    stock = tuned(name, truth).squeeze()
    assert stock.converged
    # A survey of one instant is taken to last 1e-5 of a year, as FLXSA does.
    tolerance = 1e-5 if name in METHODS[3:] else 1e-8
    assert_allclose([stock.n, stock.f], [truth.n, truth.f], rtol=tolerance)


@pytest.mark.filterwarnings("ignore:index follows the stock poorly")
@pytest.mark.parametrize("name", METHODS[1:])
def test_noise_gives_no_material_bias(truth, name):
    stock = tuned(name, truth, 0.15, 200)
    assert stock.converged.all()
    assert abs((stock.n / truth.n).isel(year=-1).mean("replicate") - 1).max() < 0.05


def test_an_index_from_logbooks_tunes_as_it_is(truth):
    rows = (truth.catch / truth.effort).to_dataframe("catch").reset_index()
    trips = pd.concat([rows.assign(vessel="a", days=1), rows.assign(vessel="b", days=0.5)])
    fit = wb.cpue.standardise(
        trips, catch="catch", effort="days", factors=["vessel", "year"], by="age"
    )
    assert_allclose(
        cohorts.laurec_shepherd(truth.catch, fit, m=0.2, plus_group=False).f, truth.f, rtol=1e-8
    )


def test_leaving_out_the_bad_fleet_gives_the_truth(truth):
    good = wb.simulate.survey_indices(truth, fleets={"good": (1, 7, 0)}, sd=0)
    both = cohorts.join_indices({"good": good, "creeping": truth.n * 1.04 ** (truth.year - 1990)})
    options = {
        "m": 0.2,
        "plus_group": False,
        "method": "exact",
        "shrinkage_se": None,
        "q_plateau_age": 4,
    }
    runs = cohorts.leave_one_out(cohorts.xsa, truth.catch, both, **options)
    assert_allclose(runs.n.sel(without="creeping"), truth.n, rtol=1e-8)
    assert (
        runs.n.sel(without="good")[-1, 0]
        > runs.n.sel(without="none")[-1, 0]
        > 1.05 * truth.n[-1, 0]
    )


def test_daan_index_by_hand():
    coords = {"fleet": ["a", "b"], "year": [1, 2]}
    effort, landings = (
        xr.DataArray([[5, 10], [300, 200]], coords),
        xr.DataArray([[30, 10], [10, 10]], coords),
    )
    assert_allclose(cohorts.daan_index(effort, landings), [0.75, 1])
    assert_allclose(
        cohorts.daan_index(effort, landings, total=xr.DataArray([80, 20], {"year": [1, 2]})),
        [1.5, 1],
    )
