import warnings

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import workbench as wb
from workbench import ageing

quiet = pytest.mark.filterwarnings("ignore::workbench.WorkbenchWarning")
SETS = {"hoenig_heisey_1987": "first", "horse_mackerel_simulated": 1992, "lingcod_females": 2011}


def counted(fish, width):
    return wb.io.read_lengths(fish[["length"]], width=width), wb.io.read_aged(
        fish[["length", "age"]], width=width
    )


@quiet
@pytest.mark.parametrize(
    ("name", "width"), [("rock_bass_ontario", 10), ("snapper_hauraki_1992", 1)]
)
def test_forward_key_matches_the_peers(real, labelled, name, width):
    folder = real / "ageing" / name
    fish = pd.read_csv(folder / "fish.csv")
    cell_mean = (
        fish.groupby([fish.length // width * width, fish.age.astype("Int64")])
        .length.mean()
        .to_xarray()
    )
    fit = ageing.forward_key(
        *counted(fish, width), cell_mean=cell_mean.assign_coords(age=cell_mean.age.astype(int))
    )
    expected = pd.read_csv(folder / "ref_age_composition.csv")
    assert_allclose(fit.proportion, expected.prop_fishmethods, rtol=1e-7)
    assert_allclose(fit.se, expected.se_fishmethods, rtol=1e-7)
    key = labelled(folder / "ref_key.csv", "age", "length").p_age_given_length
    assert_allclose(fit.key.sel(length=key.length), key, atol=1e-12)
    means = pd.read_csv(folder / "ref_mean_length.csv")
    assert_allclose(fit.mean_length, means["mean"], rtol=1e-7)
    several = fit.sd_length.notnull().values
    assert_allclose(fit.sd_length[several], means.sd[several], rtol=1e-7, atol=1e-9)


@pytest.mark.parametrize("year", [2012, 2013])
def test_forward_key_on_lingcod(real, year):
    fish = pd.read_csv(real / "ageing/lingcod_females/fish.csv").query("year == @year")
    fit = ageing.forward_key(
        *counted(fish.assign(length=fish.length.clip(20, 90), age=fish.age.clip(0, 7)), 5)
    )
    expected = pd.read_csv(real / f"ageing/lingcod_females/ref_age_composition_{year}.csv")
    assert_allclose(
        [fit.proportion, fit.se], [expected.prop_fishmethods, expected.se_fishmethods], rtol=1e-7
    )


@pytest.fixture(params=SETS)
def samples(request, real, labelled):
    folder = real / "ageing" / request.param
    lengths = labelled(folder / "lengths.csv", "sample", "length").n.fillna(0)
    aged = labelled(folder / "aged.csv", "sample", "length", "age").n.fillna(0)
    checks = pd.read_csv(folder / "own_inverse_checks.csv", dtype={"sample": str})
    return folder, lengths, aged, SETS[request.param], checks


def agrees(fit, check, expected):
    assert fit.converged
    assert fit.loglik >= check.loglik - 1e-6
    if check.best_loglik_10_random_starts > check.loglik + 1e-3:
        assert fit.start_dependence > 0.01
    if check.start_independent:
        assert fit.start_dependence < 1e-6
        assert_allclose(fit.proportion, expected, atol=1e-7)
        assert_allclose(fit.loglik, check.loglik, rtol=1e-11)


@quiet
def test_inverse_keys_match_alkr(samples):
    folder, lengths, aged, source, checks = samples
    peer = (
        pd.read_csv(folder / "ref_inverse.csv", dtype={"sample": str})
        .set_index(["method", "sample"])
        .sort_index()
    )
    for check in checks.query("method != 'hoenig_combined'").itertuples():
        target = lengths.sel(sample=type(source)(check.sample))
        fit = ageing.inverse_key(
            target,
            aged.sel(sample=source),
            drawn_from=None if "unraised" in check.method else lengths.sel(sample=source),
            method="-".join(check.method.split("_")[:2]),
        )
        agrees(fit, check, peer.prop[check.method, check.sample])
        assert_allclose(ageing.apply_key(target, fit.key) / target.sum(), fit.proportion, atol=1e-7)


@quiet
def test_combined_key_matches_alkr(samples, labelled):
    folder, lengths, aged, _, checks = samples
    fit = ageing.combined_key(lengths, aged, over="sample")
    expected = labelled(folder / "own_combined_all_samples.csv", "sample", "age").prop
    agrees(fit, checks.iloc[-1], expected)
    assert_allclose(
        ageing.apply_key(lengths, fit.key) / lengths.sum("length"), fit.proportion, atol=1e-7
    )


@pytest.fixture
def simulated():
    """Two years of 400 replicates; up to 15 fish a class are aged in the first."""
    rng, shares = np.random.default_rng(5), np.array([[0.4, 0.35, 0.25], [0.2, 0.55, 0.25]])
    mean = xr.DataArray([20.0, 28, 34], coords={"age": [1, 2, 3]})
    model = wb.growth.length_distribution(mean, 2.5, np.arange(16, 40, 2)).values.T
    fish = rng.multinomial(2000, (shares[:, None] * model).reshape(2, -1), (400, 2)).reshape(
        400, 2, 12, 3
    )
    aged = [
        [rng.multivariate_hypergeometric(row, min(row.sum(), 40)) for row in each[0]]
        for each in fish
    ]
    coords = {
        "replicate": range(400),
        "year": [1, 2],
        "length": np.arange(16, 40, 2),
        "age": [1, 2, 3],
    }
    first = xr.DataArray(aged, {dim: coords[dim] for dim in ("replicate", "length", "age")})
    return xr.DataArray(fish, coords).sum("age"), first.assign_coords(year=1), shares


@quiet
@pytest.mark.parametrize("method", ["forward", "kimura-chikuni", "hoenig-heisey", "combined"])
def test_intervals_cover_the_truth(simulated, method):
    lengths, aged, shares = simulated
    if method == "forward":
        fit, truth = ageing.forward_key(lengths.sel(year=1), aged), shares[0]
    elif method == "combined":
        fit, truth = (
            ageing.combined_key(lengths[:150], aged[:150].expand_dims("year"), starts=0),
            shares,
        )
    else:
        lengths, aged = lengths[:200], aged[:200]
        options = {"drawn_from": lengths.sel(year=1), "method": method, "starts": 0}
        fit, truth = ageing.inverse_key(lengths.sel(year=2), aged, **options), shares[1]
    assert 0.92 < (abs(fit.proportion - truth) < 1.96 * fit.se).mean() < 0.98


@pytest.mark.parametrize("method", ["forward", "kimura-chikuni", "hoenig-heisey", "combined"])
def test_no_fish_is_lost_to_gaps_zeros_or_order(simulated, shuffled, method):
    lengths, aged = (
        simulated[0][0].drop_vars("replicate"),
        simulated[1][0].drop_vars(["replicate", "year"]),
    )
    lengths = xr.concat([lengths, 0 * lengths[:1].assign_coords(year=[3])], "year")
    aged = aged.drop_sel(length=[26, 38])

    def fit(lengths, aged):
        if method == "forward":
            return ageing.forward_key(lengths, aged)
        if method == "combined":
            return ageing.combined_key(lengths, aged.expand_dims(year=[1]))
        return ageing.inverse_key(lengths, aged, drawn_from=None, method=method)

    with pytest.warns(wb.WorkbenchWarning) as caught:
        first, second = fit(lengths, aged), fit(shuffled(lengths), shuffled(aged, 1))
        at_age = ageing.apply_key(lengths, first.key)
    messages = " ".join(str(each.message) for each in caught)
    assert "no aged fish" in messages and "year 3" in messages
    assert ("several years" in messages) == (method == "forward")
    assert_allclose(at_age.sum("age", skipna=False), lengths.sum("length"))
    assert (at_age >= 0).all()
    assert_allclose(second.key.sortby("year").transpose(*first.key.dims), first.key, atol=1e-7)
    assert abs(first.proportion[0] - first.proportion[1]).max() > 0.1


def test_combined_key_of_one_year_is_the_forward_key(simulated):
    lengths, aged = simulated[0][0, :1], simulated[1][0].expand_dims("year")
    assert_allclose(
        ageing.combined_key(lengths, aged).key, ageing.forward_key(lengths, aged).key, atol=1e-8
    )


def test_raising_over_gears_squares_the_factor(simulated):
    lengths, aged = (
        each[:2].rename(replicate="gear") for each in (simulated[0].sel(year=1), simulated[1])
    )
    fit, caught = ageing.forward_key(lengths, aged), xr.DataArray([100, 300], {"gear": [0, 1]})
    total = ageing.raise_ages(fit, caught, sampled_weight=2, total_weight=6)
    assert_allclose(total.catch.sum(), 1200)
    assert_allclose(total.se**2, 9 * (100**2 * fit.se[0] ** 2 + 300**2 * fit.se[1] ** 2))


def test_classes_that_disagree_are_refused(simulated):
    lengths, aged = simulated[0][0, 0], simulated[1][0]
    with pytest.raises(wb.WorkbenchError, match="no class at 17"):
        ageing.forward_key(lengths, aged.assign_coords(length=aged.length + 1))


@pytest.mark.parametrize("name", ["horse_mackerel_simulated", "lingcod_females"])
@pytest.mark.filterwarnings("ignore:Slicing ignores")
def test_slicing_by_a_curve_matches_alkr(real, labelled, name):
    folder = real / "ageing" / name
    if name.startswith("horse"):
        counts = labelled(folder / "lengths.csv", "sample", "length").n.sel(sample=1992)
        counts = counts.assign_coords(length=counts.length - 0.5)
    else:
        with warnings.catch_warnings(action="ignore"):
            counts = wb.io.read_lengths(folder / "fish.csv", select={"year": 2013}, by=[], width=1)
    for (linf, k, t0, timing), rows in pd.read_csv(folder / "ref_slicing.csv").groupby(
        ["Linf", "K", "t0", "timing"]
    ):
        ages = xr.DataArray(rows.age.values, {"age": rows.age.values})
        limits = wb.growth.von_bertalanffy(linf=linf, k=k, t0=t0)(ages - timing)
        fit = ageing.slice_ages(counts, limits=limits, whole_classes=True)
        assert_allclose(ageing.apply_key(counts, fit.key), rows.n)
