import matplotlib.pyplot as plt
import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from scipy.stats import norm

import workbench as wb
from workbench import plots


def test_every_plot_draws_on_the_axes_given_and_labels_them(results, lengths, model, age):
    fit = wb.ageing.adjust_keys(lengths, model, trace=True)
    one = fit.sel(year=2004, month=8)
    drawings = {
        plots.growth_curve: (age, results.mean_length.rename(fitted_age="age")),
        plots.length_distribution: (model.sel(month=1),),
        plots.fitted_lengths: (one,),
        plots.key: (one,),
        plots.chi2_trace: (one,),
        plots.gain: (wb.ageing.gain_by_iteration(fit),),
        plots.chi2_by_time: (fit,),
        plots.length_residuals: (fit,),
        plots.spread_surface: (results,),
        plots.length_composition: (lengths,),
        plots.catch_at_age: (results.catch,),
        plots.compare_catches: (results.catch, results.catch_by_slicing),
        plots.f_at_age: (results,),
        plots.cumulated_f: (results,),
        plots.trend: (results.ssb,),
        plots.per_recruit: (results,),
        plots.catch_options: (results,),
    }
    for plot, arguments in drawings.items():
        figure, ax = plt.subplots()
        assert plot(*arguments, ax=ax) is ax
        assert ax.has_data() and ax.get_xlabel() and ax.get_ylabel(), plot
        figure.canvas.draw()
        plt.close(figure)


def test_trend_is_in_tonnes_and_in_order(results, shuffled):
    ax = plots.trend(shuffled(results.ssb))
    assert_allclose(ax.lines[0].get_xydata(), np.c_[results.year, results.ssb / 1000])
    assert (ax.get_ylabel(), ax.get_ylim()[0]) == ("Tonnes", 0)


def test_fan_follows_the_diagonal(results):
    runs = results[["f"]] * xr.DataArray([1, 2], dims="terminal_f")
    line = plots.cohort_fan(runs, year_class=2003).lines[0].get_ydata()
    assert_allclose(line[:5], [results.f.sel(year=2003 + age, age=age) for age in range(5)])


def test_an_age_keeps_its_colour(model):
    ax = plots.length_distribution(model.sel(month=1, age=[2, 4]))
    assert [line.get_color() for line in ax.lines] == [plots.age_colour(2), plots.age_colour(4)]


def test_too_many_dimensions_says_what_to_select(results):
    with pytest.raises(wb.WorkbenchError, match="Choose one year, month"):
        plots.key(results)


def test_growth_by_group_draws_those_fitted_and_names_the_other():
    age, sex = np.r_[1, 1, 2:8, 3:9], ["young"] * 2 + ["F"] * 6 + ["M"] * 6
    length = np.repeat([60, 70, 60], [2, 6, 6]) * -np.expm1(-0.3 * age)
    with pytest.warns(wb.WorkbenchWarning, match="young"):
        fit = wb.growth.fit_curve(age, length, by=sex)
    lines = {line.get_label(): line for line in plots.growth_fit(fit, age, length, by=sex).lines}
    assert_allclose(lines["F"].get_xydata()[[0, -1]], np.c_[age, length][[2, 7]])
    assert_allclose(lines["M"].get_xydata()[[0, -1]], np.c_[age, length][[8, 13]])
    assert not len(lines["young (not fitted)"].get_xydata())
    for each in (fit, fit.sel(group="young")):
        assert (
            "not fitted" in plots.growth_fit(each, age, length).get_legend_handles_labels()[1][-1]
        )


def test_rival_spreads_are_drawn_for_the_models_own_month(model, age):
    sd = xr.DataArray([4.0, 8.0], dims="spread")
    rivals = wb.growth.length_distribution(wb.growth.yellowfin(age), sd, model.length)
    ax = plots.length_distribution(model.sel(month=12), others=rivals)
    x, y = (each.reshape(2, -1)[:, :-1] for each in ax.lines[6 + 2].get_data())
    assert_allclose(
        y, 100 * norm.pdf(x, wb.growth.yellowfin(2 + 11 / 12), sd.values[:, None]) * 2, atol=0.3
    )
    assert ax.lines[6 + 2].get_color() == plots.age_colour(2)
    with pytest.raises(wb.WorkbenchError, match="is for December"):
        plots.length_distribution(model.sel(month=12), others=rivals.sel(month=1))
    with pytest.raises(wb.WorkbenchError, match="length labels"):
        plots.length_distribution(model.sel(month=12), others=rivals.isel(length=slice(0, None, 2)))


def test_keys_of_several_years_pick_out_the_year_asked_for(lengths, model):
    fit = wb.ageing.adjust_keys(lengths, model).sel(month=1, year=[2005, 2003, 2004])
    others, chosen = plots.keys_by_year(fit, year=2004).lines[4:6]
    assert_allclose(chosen.get_ydata(), 100 * fit.key.sel(year=2004, age=2))
    assert_allclose(
        others.get_ydata().reshape(2, -1)[:, :-1], 100 * fit.key.sel(year=[2003, 2005], age=2)
    )
    last = plots.keys_by_year(fit.where(fit.year < 2005), "observed").lines[1]
    counts = lengths.sel(year=2004, month=1)
    assert last.get_label() == "2004"
    assert_allclose(last.get_ydata(), 100 * counts / counts.sum())
    with pytest.raises(wb.WorkbenchError, match="Choose from 2003, 2004, 2005"):
        plots.keys_by_year(fit, year=1990)


def test_the_roots_are_marked_where_the_curves_cross():
    result = wb.cohorts.false_root([4, 0.5, 1], m=0.3, start=[0, 2])
    for variable in ("residual", "survivor_ratio"):
        lines = plots.false_root(result, variable).lines
        marks = [line.get_xydata()[0] for line in lines if line.get_marker() == "o"]
        curves = [line for line in lines if len(line.get_xdata()) > 100]
        assert len(marks) == 3
        for (f, height), curve in zip(marks, curves * 3, strict=False):
            assert_allclose(np.interp(f, *curve.get_data()), height, atol=0.01)
    assert plots.false_root(result).lines[-1].get_xydata().tolist() == [[-0.3, 0]]
    assert plots.false_root(wb.cohorts.false_root(1, m=0.2)).has_data()
    with pytest.raises(wb.WorkbenchError, match="one M"):
        plots.false_root(wb.cohorts.false_root(1, m=[0.2, 0.3]))


def test_the_error_from_m_is_drawn_against_true_z_without_the_last_age():
    result = wb.cohorts.error_from_m([0.6, 0.1, 0.6, 0.3], m=0.2, assumed_m=[0.4, 0.1])
    lines = {line.get_label(): line for line in plots.error_from_m(result).lines}
    error = result.z_error.sel(assumed_m=0.4).values
    assert_allclose(lines["0.4"].get_xydata(), [[0.3, error[1]], [0.8, error[[0, 2]].mean()]])
    assert plots.error_from_m(result.sel(assumed_m=0.1), "n_error").has_data()
