"""The tuned ARFilter's kernel: the arithmetic of `_ar.py`, on eight windows at a time.

Burg's method stays in its lattice form, with every sum taken afresh. The forms that update their
sums, or work from the autocorrelation, lose all precision under mains hum or a large offset.
"""

from __future__ import annotations

import math
from typing import Any

import numba
import numpy as np
from numba import types

from bcigauge.filters._ar import SILENCE
from bcigauge.filters._lanes import (
    LANES,
    fma,
    lane,
    lanes_in,
    numbers_at,
    numbers_in,
    replace_below,
    spread,
    sqrt,
)

POINTS = 4
"""Frequencies that are evaluated together, so that their sums do not wait for each other."""

_OPTIONS: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True}
inner = numba.njit(**{**_OPTIONS, "no_cpython_wrapper": True})


@inner
def _prepare(x: Any, window: int, weights: Any, errors: Any) -> Any:
    """Detrend and taper `x` into the errors of lag 0, which alternate: backward, then forward.

    Returns the mean square, and the first sums that `_burg` needs.
    """
    intercept = slope = cross = both = spread(0.0)
    for i in range(window):
        intercept = fma(x[i], weights[i], intercept)
        slope = fma(x[i], weights[window + i], slope)
    b = (x[0] - intercept) * weights[2 * window]
    squares, time = b * b, spread(0.0)
    for i in range(1, window):
        time = time + 1.0
        f = (x[i] - fma(slope, time, intercept)) * weights[2 * window + i]
        errors[2 * i - 2], errors[2 * i - 1] = b, f
        squares, cross, both = fma(f, f, squares), fma(f, b, cross), fma(f + b, f + b, both)
        b = f
    return squares / window, cross, both


@inner
def _burg(errors: Any, window: int, cross: Any, both: Any, order: int, polynomial: Any) -> Any:
    """Fill `polynomial`, and return the share of the power that it leaves.

    `cross` sums f * b, and `both` (f + b)^2, so the energy is both - 2 cross. That spares a
    multiplication, and cannot cancel: `both` is at most twice the energy.
    """
    polynomial[0] = left = spread(1.0)
    for lag in range(1, order + 1):
        k = -2.0 * cross / replace_below(both - 2.0 * cross, SILENCE, math.inf)
        left = left * (1.0 - k * k)
        polynomial[lag] = k
        for i in range(1, lag // 2 + 1):
            low, high = polynomial[i], polynomial[lag - i]
            polynomial[i], polynomial[lag - i] = fma(k, high, low), fma(k, low, high)
        if lag == order:
            break
        # One pass updates the errors, pairs each b with the next f, and takes the next sums.
        cross = both = spread(0.0)
        b = fma(k, errors[1], errors[0])
        for i in range(1, window - lag):
            old_b, old_f = errors[2 * i], errors[2 * i + 1]
            f = fma(k, old_b, old_f)
            errors[2 * i - 2], errors[2 * i - 1] = b, f
            cross, both = fma(f, b, cross), fma(f + b, f + b, both)
            b = fma(k, old_f, old_b)
    return left


@inner
def _gain(real: Any, imaginary: Any) -> Any:
    return 1.0 / replace_below(fma(real, real, imaginary * imaginary), 1e-300, 1e-300)


@inner
def fill_gains(polynomial: Any, order: int, waves: Any, points: int, gains: Any) -> None:
    """1/|A|^2 at each point. Seen from the middle lag, lags i and order - i share one cosine and
    one sine, which halves the work."""
    for i in range((order + 1) // 2):
        low, high = polynomial[i], polynomial[order - i]
        polynomial[i], polynomial[order - i] = low + high, low - high
    at = 0
    for point in range(0, points, POINTS):
        im0 = im1 = im2 = im3 = spread(0.0)
        re0 = re1 = re2 = re3 = im0 if order & 1 else polynomial[order // 2]
        for i in range((order + 1) // 2):
            even, odd = polynomial[i], polynomial[order - i]
            re0, im0 = fma(even, waves[at], re0), fma(odd, waves[at + 1], im0)
            re1, im1 = fma(even, waves[at + 2], re1), fma(odd, waves[at + 3], im1)
            re2, im2 = fma(even, waves[at + 4], re2), fma(odd, waves[at + 5], im2)
            re3, im3 = fma(even, waves[at + 6], re3), fma(odd, waves[at + 7], im3)
            at += 2 * POINTS
        gains[point], gains[point + 1] = _gain(re0, im0), _gain(re1, im1)
        gains[point + 2], gains[point + 3] = _gain(re2, im2), _gain(re3, im3)


def _spectra(
    series: np.ndarray,
    spectra: np.ndarray,
    first: int,
    stop: int,
    weights: np.ndarray,
    waves: np.ndarray,
    scratch: np.ndarray,
    step: int,
    order: int,
    evaluations: int,
    amplitude: bool,
) -> None:
    """Fill windows `first` to `stop` of `spectra`, counted through one series after another."""
    window, (_, windows, bins) = weights.shape[1], spectra.shape
    # The samples lie in the upper half of the errors, which overwrite only those already read.
    errors, x = lanes_in(scratch, 0), lanes_in(scratch, window)
    polynomial, gains = lanes_in(scratch, 2 * window), lanes_in(scratch, 2 * window + order + 1)
    samples, results, cells = numbers_in(series), numbers_in(spectra), numbers_at(x)
    for group in range(first, stop, LANES):
        used = stop - group if stop - group < LANES else LANES
        for place in range(LANES):
            # Spare lanes repeat the first window: leftovers in them could be slow denormals.
            index = group + place if place < used else group
            start = index // windows * series.shape[1] + index % windows * step
            for i in range(window):
                cells[i * LANES + place] = samples[start + i]
        power, cross, both = _prepare(x, window, numbers_in(weights), errors)
        power = power * _burg(errors, window, cross, both, order, polynomial)
        scale = 2.0 * replace_below(power, 0.0, 0.0)
        fill_gains(polynomial, order, numbers_in(waves), bins * evaluations, gains)
        for column in range(bins):
            total = spread(0.0)
            for i in range(evaluations):
                total = total + gains[column * evaluations + i]
            value = scale * (total / evaluations)
            if amplitude:
                value = sqrt(value)
            for place in range(used):
                results[(group + place) * bins + column] = lane(value, place)


def compiled(function: Any, signature: Any) -> Any:
    try:
        return numba.njit(signature, cache=True, nogil=True, **_OPTIONS)(function)
    except Exception:  # A cache that cannot be written or read fails in many ways.
        return numba.njit(signature, nogil=True, **_OPTIONS)(function)


def _signature() -> Any:
    read_only = types.Array(types.float64, 2, "C", readonly=True)
    whole, values = types.intp, types.float64
    return types.void(
        *(read_only, values[:, :, ::1], whole, whole, read_only, read_only, values[::1]),
        *(whole, whole, whole, types.boolean),
    )


kernel = compiled(_spectra, _signature())
