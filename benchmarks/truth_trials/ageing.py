"""From length to age: by a known curve, by aged fish, and by modes."""

from functools import partial

import numpy as np
import xarray as xr

import workbench as wb
from truth_trials import aged_stock
from truth_trials.aged_stock import AGES, CURVE, CV, MEAN, sample, shares
from truth_trials.trial import Found, Trial, ages, with_se
from truth_trials.yellowfin import ABSENT, AGE, SPREAD, fishery
from workbench.simulate._yellowfin import _selection


def by_curve(method: str, seed: int) -> dict[str, Found]:
    run = fishery(seed)
    lengths, mean = run.catch_at_length.sum(["gear", "square"]), wb.growth.yellowfin(AGE)
    if method == "slicing":
        fit = wb.ageing.slice_ages(lengths, mean)
    else:
        sd = wb.growth.spread(wb.growth.yellowfin, AGE, **SPREAD)
        model = wb.growth.length_distribution(mean, sd, lengths.length)
        fit = wb.ageing.adjust_keys(lengths, model, method=method, absent=ABSENT)
    catch = wb.ageing.apply_key(lengths, fit.key).sum("month").transpose("year", "age")
    return {"Catch at age": Found(catch, run.catch, by=ages(run.age))}


def selected(selection: str, seed: int) -> dict[str, Found]:
    """Through a stock file, since that is what pools the selections of the gears."""
    run, middles = (
        wb.simulate.yellowfin_fishery(seed=seed, length_selection=True),
        np.arange(31, 180, 2),
    )
    known = xr.DataArray(_selection(middles), {"gear": run.gear.values, "length": middles - 1})
    given = {"none": None, "known": known, "fit": "fit"}[selection]
    changes = {"catch.at_length": run.catch_at_length, "ageing.selection": given}
    catch = wb.assessment.read_stock(changes=changes).catch
    return {"Catch at age": Found(catch, run.catch, by=ages(run.age))}


def clear_modes(seed: int) -> dict[str, Found]:
    rng = np.random.default_rng(seed)
    share = shares(rng, 3)
    mean = xr.DataArray(MEAN[:3], {"age": AGES[:3]})
    fit = wb.ageing.slice_ages(sample(rng, share)[0], mean)
    return {"Share at age": Found(fit.proportion, share[:3], by=ages(AGES[:3]))}


def spread_search(seed: int) -> dict[str, Found]:
    lengths = fishery(seed).catch_at_length.isel(year=slice(3)).sum(["gear", "square"])
    grid = {"alpha_prime": np.arange(4, 8.1, 0.5), "gamma_prime": np.arange(0.5, 0.71, 0.025)}
    found = wb.ageing.search_spread(lengths, wb.growth.yellowfin, AGE, absent=ABSENT, **grid)
    best = [found.best_alpha_prime, found.best_gamma_prime]
    return {"α′ and γ′": Found(best, list(SPREAD.values()), by=["α′", "γ′"])}


def _shares(fit: xr.Dataset, share: np.ndarray) -> dict[str, Found]:
    fit = fit.sel(age=AGES[share > 0])
    return {"Share at age": with_se(fit.proportion, share[share > 0], fit.se, ages(fit.age))}


def forward(per_class: int, seed: int) -> dict[str, Found]:
    rng = np.random.default_rng(seed)
    share = shares(rng)
    fit = wb.ageing.forward_key(*sample(rng, share, per_class=per_class))
    return _shares(fit, share)


def raised(seed: int) -> dict[str, Found]:
    """Two gears are sampled, and a third, of a fifth of the weight, takes what they do together."""
    rng = np.random.default_rng(seed)
    share, catch = [shares(rng), shares(rng)], xr.DataArray([3e6, 1e6], {"gear": ["a", "b"]})
    lengths, aged = (
        xr.concat(each, catch.gear) for each in zip(*(sample(rng, p) for p in share), strict=True)
    )
    fit = wb.ageing.forward_key(lengths, aged)
    found = wb.ageing.raise_ages(fit, catch, sampled_weight=4, total_weight=5)
    return {"Catch at age": with_se(found.catch, 1.25 * catch.values @ share, found.se, ages(AGES))}


def unaged_year(method: str, groups: int, seed: int) -> dict[str, Found]:
    rng = np.random.default_rng(seed)
    share = shares(rng, groups)
    (old, aged), lengths = sample(rng, shares(rng, groups)), sample(rng, share)[0]
    aged = aged.isel(age=slice(groups))
    if method != "combined":
        return _shares(wb.ageing.inverse_key(lengths, aged, drawn_from=old, method=method), share)
    both = xr.concat([old, lengths], "year").assign_coords(year=[1, 2])
    return _shares(wb.ageing.combined_key(both, aged.expand_dims(year=[1])).sel(year=2), share)


def one_histogram(groups: int, seed: int) -> dict[str, Found]:
    rng = np.random.default_rng(seed)
    share = shares(rng, groups)
    fit = wb.ageing.schnute_fournier(sample(rng, share)[0], AGES[:groups])
    by = ages(AGES[:groups])
    return {
        "Share at age": with_se(fit.proportion, share[:groups], fit.se, by),
        "Mean length": with_se(fit.mean_length, MEAN[:groups], fit.mean_length_se, by),
    }


def many_histograms(cv: float, seed: int) -> dict[str, Found]:
    """Four quarters of 1,000 fish of four ages. The model's options are left for it to choose."""
    rng, months, groups = np.random.default_rng(seed), np.array([1, 4, 7, 10]), AGES[:4]
    share = shares(rng, 4)[:4]
    age = rng.choice(groups, (4, 1000), p=share) + (months[:, None] - 1) / 12
    mean = CURVE["linf"] * -np.expm1(-CURVE["k"] * (age - CURVE["t0"]))
    counts = [np.histogram(each, aged_stock.EDGES)[0] for each in rng.normal(mean, cv * mean)]
    lengths = xr.DataArray(counts, {"month": months, "length": aged_stock.EDGES[:-1]})
    fit = wb.ageing.multifan(lengths, groups=4, youngest_age=1, progress=False).sel(age=groups)
    true = [CURVE["linf"], CURVE["k"]]
    return {
        "Share at age": with_se(fit.proportion, share, fit.se, ages(groups)),
        "L∞ and K": with_se([fit.linf, fit.k], true, [fit.linf_se, fit.k_se], ["L∞", "K"]),
    }


SLICED, ADJUSTED = "ageing.slice_ages", "ageing.adjust_keys ageing.apply_key"
FORWARD, INVERSE = "ageing.forward_key", "ageing.inverse_key"
LOOSE = "separate|depends on the start|do not settle"
TRIALS = [
    Trial("`slice_ages`, yellowfin", SLICED, partial(by_curve, "slicing"), 30, "Slicing"),
    Trial("`slice_ages`, 3 clear modes", SLICED, clear_modes, 200, "Slicing"),
    Trial("`adjust_keys`, yellowfin", ADJUSTED, partial(by_curve, "gascuel"), 30, "model says"),
    Trial('The same, `method="ml"`', ADJUSTED, partial(by_curve, "ml"), 30),
    Trial(
        "`adjust_keys`, gears that select", ADJUSTED, partial(selected, "none"), 30, "model says"
    ),
    Trial("The same, `selection` known", ADJUSTED, partial(selected, "known"), 30, "model says"),
    Trial(
        "The same, by `fit_selection`",
        "ageing.fit_selection",
        partial(selected, "fit"),
        30,
        "model says",
    ),
    Trial("`search_spread`, 3 years of yellowfin", "ageing.search_spread", spread_search, 30),
    Trial("`forward_key`, 15 aged to a class", FORWARD, partial(forward, 15), 600, "too narrow"),
    Trial("`forward_key`, 3 aged to a class", FORWARD, partial(forward, 3), 600, "too narrow"),
    Trial("`raise_ages`, 2 gears", "ageing.raise_ages", raised, 400),
    Trial("`inverse_key`, 6 ages", INVERSE, partial(unaged_year, "kimura-chikuni", 6), 400, LOOSE),
    *(
        Trial(f"{name}, {groups} ages", covers, partial(run, groups), 100, LOOSE)
        for name, covers, run in [
            ('`method="hoenig-heisey"`', INVERSE, partial(unaged_year, "hoenig-heisey")),
            (
                "`combined_key`, unaged year",
                "ageing.combined_key",
                partial(unaged_year, "combined"),
            ),
            ("`schnute_fournier`", "ageing.schnute_fournier", one_histogram),
        ]
        for groups in (4, 6)
    ),
    Trial(
        "`multifan`, 4 ages, CV 4 %", "ageing.multifan", partial(many_histograms, 0.04), 50, LOOSE
    ),
    Trial("The same, CV 7 %", "ageing.multifan", partial(many_histograms, CV), 50, LOOSE),
]
