"""Error in yearly catch at age over 20 simulated yellowfin fisheries, as bias / RMS error in %."""

import xarray as xr

import workbench as wb

age, curve = wb.growth.age_in_years(range(6)), wb.growth.yellowfin
sd = wb.growth.spread(curve, age, alpha_prime=6, gamma_prime=0.6)

print("| Lengths at age | Method | 0 | 1 | 2 | 3 | 4 | 5+ |\n" + "|---" * 8 + "|")
CASES = {
    "as modelled": {},
    "as modelled, 100 fish a sample": {"sample_size": 100},
    "selected by gear": {"length_selection": True},
}
for case, options in CASES.items():
    errors = {"adjusted keys": [], "slicing": []}
    for seed in range(20):
        fishery = wb.simulate.yellowfin_fishery(seed=seed, **options)
        lengths = fishery.catch_at_length.sum(["gear", "square"])
        model = wb.growth.length_distribution(curve(age), sd, lengths.length)
        fits = (
            wb.ageing.adjust_keys(lengths, model, absent={0: [1, 2, 3]}),
            wb.ageing.slice_ages(lengths, curve(age)),
        )
        for found, fit in zip(errors.values(), fits, strict=True):
            found.append(
                100 * (wb.ageing.apply_key(lengths, fit.key).sum("month") / fishery.catch - 1)
            )
    for method, found in errors.items():
        error = xr.concat(found, "year")
        pairs = zip(error.mean("year").values, (error**2).mean("year").values ** 0.5, strict=True)
        print(f"| {case} | {method} |", " | ".join(f"{b:+.1f} / {r:.1f}" for b, r in pairs), "|")
