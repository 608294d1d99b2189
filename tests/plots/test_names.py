"""A gear, a fleet or an age looks the same in every plot, and is in its legend."""

import numpy as np
import pytest
import xarray as xr
from matplotlib.colors import to_hex

import workbench as wb

NAMES = ["_other", "PS", "longline $1$", "BB"]


def by_name(dim, names, **coords):
    coords = {dim: names, **coords}
    shape = [len(each) for each in coords.values()]
    return xr.DataArray(np.random.default_rng(1).uniform(0.1, 0.3, shape), coords)


PLOTS = {
    "lengths": lambda names: wb.plots.length_composition(
        by_name("gear", names, length=[10, 11]), by="gear"
    ),
    "trend": lambda names: wb.plots.trend(by_name("gear", names, year=range(9))),
    "mesh": lambda names: wb.plots.mesh_change(
        by_name("gear", names, year=[1, 2]).to_dataset(name="change")
    ),
    "selection": lambda names: wb.plots.selection(by_name("gear", names, length=[10, 11])),
    "weights": lambda names: wb.plots.fleet_weights(
        by_name("fleet", names, age=[1, 2]).to_dataset(name="weight")
    ),
    "consistency": lambda names: wb.plots.consistency(
        by_name("fleet", names, year=range(9), age=[1, 2])
    ),
}


def colours(ax):
    handles, labels = ax.get_legend_handles_labels()
    assert [text.get_text() for text in ax.get_legend().get_texts()] == labels
    return {
        label.strip(): to_hex(
            each.get_color() if hasattr(each, "get_color") else each[0].get_facecolor()
        )
        for each, label in zip(handles, labels, strict=True)
        if label != "all"
    }


@pytest.mark.parametrize("plot", PLOTS)
def test_a_name_keeps_its_colour_in_any_company_and_any_plot(plot):
    first = colours(PLOTS["trend"](NAMES))
    assert len(set(first.values())) == len(NAMES)
    for names in (NAMES, NAMES[::-1], NAMES[2:], NAMES[:1]):
        assert colours(PLOTS[plot](names)) == {name: first[name] for name in names}


def test_more_fleets_than_colours_still_differ():
    ax = PLOTS["weights"]([f"survey {number}" for number in range(12)])
    assert len({(bars[0].get_facecolor(), bars[0].get_hatch()) for bars in ax.containers}) == 12


def test_an_age_has_its_colour_in_a_trend():
    found = colours(wb.plots.trend(by_name("age", [3, 5], year=range(9))))
    assert found == {str(age): wb.plots.age_colour(age) for age in (3, 5)}


def test_no_two_ages_share_a_colour():
    assert len({wb.plots.age_colour(age) for age in range(36)}) == 36


def test_one_gear_alone_is_not_called_all():
    assert PLOTS["lengths"](["PS"]).get_legend_handles_labels()[1] == ["PS"]
