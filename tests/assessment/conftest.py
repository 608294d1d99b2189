import warnings

import numpy as np
import pytest
import xarray as xr

import workbench as wb

YEARS, AGES = np.arange(2000, 2020), np.arange(1, 8)
WEIGHT = [0.1, 0.3, 0.6, 1.0, 1.4, 1.8, 2.3]
MATURITY = [0, 0.3, 0.8, 1, 1, 1, 1]


class Known:
    """A simulated stock with exact catches and surveys, worked out here and not by the library."""

    def __init__(self, level=None):
        level = 0.5 + 0.015 * np.arange(20) if level is None else np.asarray(level)
        f = np.outer(level, [0.2, 0.6, 1, 1, 1, 1, 1])
        n = np.outer(1e6 * (1 + 0.3 * np.sin(np.arange(20))), np.exp(-0.6 * np.arange(7)))
        for year in range(1, 20):
            alive = n[year - 1] * np.exp(-f[year - 1] - 0.2)
            n[year, 1:] = alive[:-1]
            n[year, -1] += alive[-1]
        self.n, self.f = (xr.DataArray(each, {"year": YEARS, "age": AGES}) for each in (n, f))
        self.weight, self.maturity = (
            xr.DataArray(each, {"age": AGES}) for each in (WEIGHT, MATURITY)
        )
        self.catch = self.alive(0, 1) * self.f
        self.ssb = (self.n * self.weight * self.maturity).sum("age")
        self.survey = (self.alive(0, 1) / 1000).sel(age=slice(6))

    def alive(self, start, end):
        z = self.f + 0.2
        if start == end:
            return self.n * np.exp(-start * z)
        return self.n * (np.exp(-start * z) - np.exp(-end * z)) / ((end - start) * z)

    def vpa(self):
        """Its settings with the true terminal F."""
        biology = {"m": 0.2, "maturity": MATURITY, "catch_weight": WEIGHT, "stock_weight": WEIGHT}
        terminal_f = self.f.clip(min=0.01)
        return {
            "catch": {"at_age": self.catch},
            "biology": biology,
            "cohorts": {"terminal_f": terminal_f},
        }

    def xsa(self):
        """Its settings for an XSA that has only the survey to go by."""
        tuning = {"peels": 0, "shrinkage_se": 100.0}
        index = [{"name": "survey", "file": self.survey}]
        return self.vpa() | {"cohorts": {"method": "exact"}, "tuning": tuning, "index": index}


@pytest.fixture(scope="session")
def known():
    return Known()


@pytest.fixture(scope="session")
def known_with():
    """Gives such a stock for a yearly level of F."""
    return Known


@pytest.fixture(scope="session")
def assess():
    """`wb.assess`, with `__` for the dots of changes. Gives the results, and the warnings as one text."""

    def run(stock, **changes):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", wb.WorkbenchWarning)
            results = wb.assess(
                stock, changes={k.replace("__", "."): v for k, v in changes.items()}
            )
        return results, " ".join(wb.assessment.warnings_of(results))

    return run


@pytest.fixture
def vpa2box(tmp_path):
    """Writes a known stock as a VPA-2BOX data file, with one index if its codes are given."""

    def write(stock, spawning=0, codes="", index=()):
        def rows(table, lead=""):
            lines = (
                f"{lead}{year} {' '.join(map(str, row))}\n"
                for year, row in zip(YEARS, table, strict=True)
            )
            return "".join(lines) + "-1\n"

        text = f"2000 2019\n1 7 7\n{int(bool(codes))}\n{spawning}\n{' '.join(map(str, MATURITY))}\n'x'\n"
        text += rows(stock.catch.values)
        if codes:
            text += (
                f"1 1 {codes} 'fleet'\n-1\n" + rows([(v, 0.2) for v in index], "1 ") + "-1\n-1\n"
            )
        (tmp_path / "box.dat").write_text(text + rows([WEIGHT] * 20))
        return tmp_path / "box.dat"

    return write
