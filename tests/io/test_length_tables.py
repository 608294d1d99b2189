"""Made-up numbers in the layouts of LBSPR's and TropFishR's example files."""

import numpy as np
import pandas as pd
import pytest

import workbench as wb
from workbench import io

FREQUENCIES = "2.5,0,1\n7.5,4,0\n12.5,9,3\n17.5,2,5\n"


@pytest.mark.parametrize(
    ("text", "dims", "counts"),
    [
        (FREQUENCIES, ("sample", "length"), [[0, 4, 9, 2], [1, 0, 3, 5]]),
        (
            '"Length","2010","2011"\n' + FREQUENCIES,
            ("year", "length"),
            [[0, 4, 9, 2], [1, 0, 3, 5]],
        ),
        ("2.5,0\n7.5,4\n12.5,9\n17.5,2\n", ("length",), [0, 4, 9, 2]),
        ("2,5;0\n7,5;4\n12,5;9\n17,5;2\n", ("length",), [0, 4, 9, 2]),
        ("2.5\t10\n7.5\t4\n12.5\t9\n17.5\t2\n", ("length",), [10, 4, 9, 2]),
        ('"Length","2015"\n2.5,0\n7.5,4\n12.5,9\n17.5,2\n', ("year", "length"), [[0, 4, 9, 2]]),
    ],
)
def test_frequencies_are_labelled_by_their_middles(saved, text, dims, counts):
    found = io.read_lengths(saved(text))
    assert (found.dims, found.values.tolist()) == (dims, counts)
    assert found.length.values.tolist() == [0, 5, 10, 15]
    assert io.read_lengths(saved(text), class_limit="lower").length[0] == 2.5


def test_raw_lengths_of_any_shape_keep_every_fish(saved):
    rng = np.random.default_rng(14)
    for columns in (1, 2, 6):
        fish = {
            2010 + i: pd.Series(rng.normal(60, 9, rng.integers(20, 60)).round())
            for i in range(columns)
        }
        expected = [np.histogram(each, np.arange(0, 125, 5))[0] for each in fish.values()]

        def counts(source, **options):
            found = io.read_lengths(source, width=5, **options)
            return np.atleast_2d(found.reindex(length=np.arange(0, 120, 5), fill_value=0))

        table = pd.DataFrame(fish)
        assert (counts(table) == expected).all()
        assert (counts(saved(table.to_csv(index=False))) == expected).all()
        assert (counts(saved((10 * table).to_csv(index=False)), unit="mm") == expected).all()
        with pytest.warns(wb.WorkbenchWarning, match="to number the rows"):
            assert (counts(saved(table.to_csv(na_rep="NA"))) == expected).all()
        bare = saved(table.to_csv(index=False, header=False))
        if columns == 1:
            assert (counts(bare) == expected).all()
        else:
            with pytest.warns(wb.WorkbenchWarning, match="each cell was taken as the length"):
                assert (counts(bare) == expected).all()
        means = io.read_fish(table).groupby("year").length.mean()
        assert means.tolist() == pytest.approx(table.mean().tolist())


def test_what_could_be_counts_is_not_taken_for_fish(saved, cells):
    with pytest.raises(wb.WorkbenchError, match="numbers do not show what its columns are"):
        io.read_lengths(saved("41,3\n35,1\n49,2\n" * 4))
    assert cells(io.read_lengths(saved("length,n\n41,3\n40,1\n"))) == {40: 1, 41: 3}
    path = saved("2010,2011\n41,40\n0,42\n")
    with pytest.raises(wb.WorkbenchError, match=r"some are 0.*missing=\[0\]"):
        io.read_lengths(path)
    with pytest.warns(wb.WorkbenchWarning, match="no length left out"):
        assert cells(io.read_lengths(path, missing=[0])) == {
            (2010, 41): 1,
            (2011, 40): 1,
            (2011, 42): 1,
        }


@pytest.mark.parametrize(
    "text",
    [
        "date,length\n" + "15.01.2016,10\n" * 2 + "20.01.2016,12\n" + "03.02.2016,12\n" * 3,
        "DATE;Length_CM;Frequency\n15/01/16;10;2\n20/01/16;12;1\n03/02/16;12;1\n03/02/16;12;2\n",
        "lengthClass,2016-01-15,2016-01-20,2016-02-03\n10,2,0,0\n12,0,1,3\n",
        "lengthClass;X15.01.2016;X20.01.2016;X03.02.2016\n10;2;0;0\n12;0;1;3\n",
        "midLengths,2016-02-03,2016-01-20,2016-01-15\n11,0,0,2\n13,3,1,0\n",
        "year,month,day,length,n\n2016,1,15,10,2\n2016,1,20,12,1\n2016,2,3,12,3\n",
        "2016-01-15,2016-01-20,2016-02-03\n10,12,12\n10,,12\n,,12\n",
    ],
)
def test_dates_are_months_by_default_and_days_on_request(saved, cells, tmp_path, text):
    assert cells(io.read_lengths(saved(text))) == {
        (2016, 1, 10): 2,
        (2016, 1, 12): 1,
        (2016, 2, 12): 3,
    }
    daily = io.read_lengths(saved(text), by=["date"])
    assert daily.date.dt.strftime("%d %b %Y").values.tolist() == [
        "15 Jan 2016",
        "20 Jan 2016",
        "03 Feb 2016",
    ]
    assert daily.values.tolist() == [[2, 0], [0, 1], [0, 3]]
    io.write_csv(daily, tmp_path / "again.csv")
    assert io.read_lengths(tmp_path / "again.csv", by=["date"]).equals(daily)


def test_a_day_that_does_not_exist(saved):
    with pytest.raises(wb.WorkbenchError, match="row 2, column 'day': '30' is not a day"):
        io.read_lengths(saved("year,month,day,length,n\n2016,2,30,10,2\n"), by=["date"])


@pytest.mark.parametrize(
    "text",
    [
        ",0,1\n7.5,4,0\n12.5,9,3\n17.5,2,5\n",
        "Lengd,1,2\n10,4,0\n12,9,3\n14,2,5\n",
        "NA,4,7\n7.5,4,0\n12.5,9,3\n17.5,2,5\n",
    ],
)
def test_counts_or_ages_along_the_top_are_never_lengths(saved, text):
    with pytest.raises(wb.WorkbenchError, match=r"no column for length|no header"):
        io.read_lengths(saved(text))


@pytest.mark.parametrize(
    "text",
    [
        "2010,Length,\n3,2.5,\n4,7.5,\n5,12.5,\n",
        "# Exported today\n2.5,3\n7.5,4\n12.5,5\n",
        "2.5E+00,3\n7.5E+00,4\n1.25E+01,5\n",
    ],
)
def test_frequencies_as_a_spreadsheet_may_leave_them(saved, text):
    assert io.read_lengths(saved(text)).squeeze().to_series().to_dict() == {0: 3, 5: 4, 10: 5}


def test_row_numbers_beside_raw_lengths_are_not_classes(saved):
    rows = "1,31\n2,28\n3,44\n4,33\n"
    with pytest.warns(wb.WorkbenchWarning, match="to number the rows"):
        assert io.read_fish(saved(rows)).length.tolist() == [31, 28, 44, 33]
    assert io.read_lengths(saved("length,n\n" + rows)).sum() == 136
    for heading in ("x", "0"):
        path = saved(f'"","{heading}"\n' + rows)
        with pytest.raises(wb.WorkbenchError, match="no column for length"):
            io.read_lengths(path)
        assert io.read_lengths(path, columns={"length": heading}).sum() == 4
