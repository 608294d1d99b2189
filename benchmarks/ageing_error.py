"""Error in yearly catch at age over 20 simulated yellowfin fisheries, as bias / RMS error in %."""

import xarray as xr

import workbench as wb
from workbench.simulate._yellowfin import _selection

ABSENT = {0: [1, 2, 3]}
age, curve = wb.growth.age_in_years(range(6)), wb.growth.yellowfin
sd = wb.growth.spread(curve, age, alpha_prime=6, gamma_prime=0.6)

print("| Lengths at age | Method | 0 | 1 | 2 | 3 | 4 | 5+ |\n" + "|---" * 8 + "|")
CASES = {
    "as modelled": {},
    "as modelled, 100 fish a sample": {"sample_size": 100},
    "selected by gear": {"length_selection": True},
}
for case, options in CASES.items():
    errors = {}
    for seed in range(20):
        fishery = wb.simulate.yellowfin_fishery(seed=seed, **options)
        lengths = fishery.catch_at_length.sum(["gear", "square"])
        model = wb.growth.length_distribution(curve(age), sd, lengths.length)
        fits = {
            "adjusted keys": wb.ageing.adjust_keys(lengths, model, absent=ABSENT),
            "slicing": wb.ageing.slice_ages(lengths, curve(age)),
        }
        selections = {"fitted": wb.ageing.fit_selection(lengths, model, absent=ABSENT)}
        if options.get("length_selection"):
            of_gears = xr.DataArray(
                _selection(lengths.length.values + 1.0), [fishery.gear, lengths.length]
            )
            by_gear = fishery.catch_at_length.sum("square")
            selections["known by gear"] = wb.ageing.pooled_selection(by_gear, of_gears)
        for name, selection in selections.items():
            caught = wb.growth.length_distribution(
                curve(age), sd, lengths.length, selection=selection
            )
            fits[f"adjusted keys, selection {name}"] = wb.ageing.adjust_keys(
                lengths, caught, absent=ABSENT
            )
        for method, fit in fits.items():
            found = wb.ageing.apply_key(lengths, fit.key).sum("month")
            errors.setdefault(method, []).append(100 * (found / fishery.catch - 1))
    for method, found in errors.items():
        error = xr.concat(found, "year")
        pairs = zip(error.mean("year").values, (error**2).mean("year").values ** 0.5, strict=True)
        print(f"| {case} | {method} |", " | ".join(f"{b:+.1f} / {r:.1f}" for b, r in pairs), "|")
