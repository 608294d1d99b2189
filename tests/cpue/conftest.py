import numpy as np
import pandas as pd
import pytest
from scipy.special import expit

SIZES = {"north": 6.0, "middle": 3.0, "south": 1.0}


def _grounds(seed=0, rows=1500, logit=None, sd=0.5):
    """Simulated sets. The large north falls while the fleet moves south, and to the best depth.

    With `logit`, sets fail. The truth is each year's log abundance, over all zones by their size.
    """
    rng = np.random.default_rng(seed)
    year, vessel = rng.integers(6, size=rows), rng.integers(12, size=rows)
    zone = (rng.random(rows)[:, None] > [0.5, 0.75] - 0.05 * year[:, None]).sum(1)
    depth, temperature = rng.uniform(20, 200 + 20 * year), rng.normal(0.3 * year, 2)
    density = np.outer(np.arange(6), [-0.25, -0.05, 0.1]) + np.array([0, 0.3, 0.5])
    power, days = np.linspace(-0.4, 0.4, 12)[vessel], rng.integers(1, 5, rows)
    rate = density[year, zone] + power + np.sin(depth / 90) - 0.08 * temperature
    catch, amount = days * np.exp(rate + rng.normal(0, sd, rows)), np.exp(density)
    if logit is not None:
        catch *= rng.random(rows) < expit(logit + density[year, zone] + 2 * power)
        amount *= expit(logit + density[..., None] + 2 * np.linspace(-0.4, 0.4, 12)).mean(-1)
    columns = {"year": 2001 + year, "vessel": vessel, "zone": np.array(list(SIZES))[zone]}
    columns |= {"depth": depth, "temperature": temperature, "days": days, "catch": catch}
    return pd.DataFrame(columns), np.log(amount @ list(SIZES.values()))


@pytest.fixture(scope="session")
def grounds():
    return _grounds


@pytest.fixture(scope="session")
def areas():
    return {"zone": SIZES}
