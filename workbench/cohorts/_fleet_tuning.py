"""Terminal F from indices at age: Mesnil's (1980) fourth way, and Laurec and Shepherd's (1983)."""

from typing import Unpack

import numpy as np
import xarray as xr

from workbench._core.errors import WorkbenchError, listing, warn
from workbench._core.labels import Array, Frame, Out, Values
from workbench.cohorts._indices import Fleets, check_used, fleet_frame, padded
from workbench.cohorts._terminal import Options, Terminal, zone_output


def tune_to_numbers(
    catch: xr.DataArray,
    indices: xr.DataArray | xr.Dataset,
    *,
    m: Values,
    terminal_f: Values = 0.5,
    **options: Unpack[Options],
) -> xr.Dataset:
    """Set the last year's numbers at age from survey indices, calibrated in the zone of convergence.

    Parameters
    ----------
    catch, m, terminal_f, **options
        As for `tune_to_effort`.
    indices
        As for `xsa`. Fleets count by the inverse variance of their log catchability. An age with no
        index in the last year follows the mean pattern.

    Returns
    -------
    Dataset as from `tune_to_pattern`, with `log_q`, `residual` and `weight` as from `xsa`.
    """
    frame, fleets = fleet_frame(
        catch, indices, options.get("plus_group", True), (None, 0), m=m, terminal_f=terminal_f
    )
    run = Terminal(frame, options)
    return _to_fleets("numbers", frame, run, fleets, run.zone())


def laurec_shepherd(
    catch: xr.DataArray,
    indices: xr.DataArray | xr.Dataset,
    *,
    m: Values,
    terminal_f: Values = 0.5,
    taper_years: int | None = None,
    taper_power: float = 3,
    **options: Unpack[Options],
) -> xr.Dataset:
    """Take each fleet's catchability in the last year to be its mean over all earlier years.

    Each fleet then gives F = q × total catch / index at each age, and these are averaged in logs by
    the inverse variance of log q. Unlike `xsa`, it takes the last year's index as exact.

    Parameters
    ----------
    catch, indices, m, terminal_f, **options
        As for `tune_to_numbers`.
    taper_years, taper_power
        As for `xsa`.

    Returns
    -------
    Dataset as from `tune_to_numbers`.

    Notes
    -----
    Laurec and Shepherd (1983), in its usual form and with no shrinkage; the paper was not at hand.
    """
    taper = taper_years, taper_power
    frame, fleets = fleet_frame(
        catch, indices, options.get("plus_group", True), taper, m=m, terminal_f=terminal_f
    )
    run = Terminal(frame, options)
    zone = (
        run.zone()
        if "years" in options
        else (frame.labels("year") < frame.labels("year")[-1]) * 1.0
    )
    return _to_fleets("laurec-shepherd", frame, run, fleets, zone)


def _to_fleets(name: str, frame: Frame, run: Terminal, fleets: Fleets, zone: Array) -> xr.Dataset:
    weight = fleets.weight * zone[..., None, :, None]
    count = np.count_nonzero(weight, axis=-2)
    check_used(frame, count >= 3, fleets.weight.max(-2) > 0)
    current = (count >= 3) & (fleets.weight[..., -1, :] > 0)
    tuned = current.any(-2)
    if not tuned.any(-1).all():
        raise WorkbenchError(
            f"No fleet has an index for {frame.labels('year')[-1]}. End earlier, or use xsa."
        )
    if (idle := (count >= 3).any(-1) & ~current.any(-1)).any():
        names = frame.labels("fleet")[idle.reshape(-1, idle.shape[-1]).any(0)]
        warn(
            f"The fleet {listing(names)} has no index in the last year, so it does not count. "
            "xsa would use it."
        )
    share = weight / np.maximum(weight.sum(-2, keepdims=True), 1e-300)

    def calibrate(n: Array, f: Array) -> tuple[Array, Array, Array]:
        ratio = fleets.at_new_year((f + run.m)[..., : run.true]) - np.log(
            n[..., None, :, : run.true]
        )
        log_q = (share * ratio).sum(-2)
        residual = ratio - log_q[..., None, :]
        variance = (share * residual**2).sum(-2) * (count + 1) / np.maximum(count - 1, 1)
        say = current / (variance + 1e-6)
        return log_q, residual, say / np.maximum(say.sum(-2, keepdims=True), 1e-300)

    def last_year(n: Array, f: Array) -> Array:
        _, residual, say = calibrate(n, f)
        rates = f[..., -1, : run.true] * np.exp(-(say * residual[..., -1, :]).sum(-2))
        pattern = run.pattern(f, zone)
        level = (rates * tuned).sum(-1, keepdims=True) / (pattern * tuned).sum(-1, keepdims=True)
        return np.where(tuned, rates, level * pattern)

    def outputs(n: Array, f: Array) -> dict[str, Out]:
        log_q, residual, say = calibrate(n, f)
        residual = np.where((fleets.weight > 0) & (count >= 3)[..., None, :], residual, np.nan)
        return zone_output(zone) | {
            "log_q": Out(
                padded(np.where(count >= 3, log_q, np.nan), run.plus_group),
                ("fleet", "age"),
                "log",
                "log catchability",
            ),
            "residual": Out(
                padded(residual, run.plus_group),
                ("fleet", "year", "age"),
                "log",
                "log catchability residual",
            ),
            "weight": Out(
                padded(say, run.plus_group), ("fleet", "age"), "1", "share in the last year's F"
            ),
        }

    return run.tune(name, last_year, outputs)
