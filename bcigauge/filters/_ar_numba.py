"""The tuned ARFilter's kernel: the arithmetic of `_ar.py`, on eight windows at a time."""

from __future__ import annotations

from typing import Any

import numba
import numpy as np
from numba import types

from bcigauge.filters._burg_numba import LAGS, OPTIONS, by_correlation, by_lattice, inner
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


@inner
def _prepare(x: Any, window: int, weights: Any, errors: Any) -> Any:
    """Detrend and taper `x` into the errors of lag 0, which alternate: backward, then forward.

    Returns the sum of squares, and the first sums that `by_lattice` needs.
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
    return squares, cross, both


@inner
def _gain(real: Any, imaginary: Any) -> Any:
    return 1.0 / replace_below(fma(real, real, imaginary * imaginary), 1e-300, 1e-300)


@inner
def _gains(polynomial: Any, order: int, waves: Any, points: int, gains: Any) -> None:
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
    white: bool,
) -> None:
    """Fill windows `first` to `stop` of `spectra`, counted through one series after another."""
    window, (_, windows, bins) = weights.shape[1], spectra.shape
    # The samples lie in the upper half of the errors, which overwrite only those already read.
    errors, x = lanes_in(scratch, 0), lanes_in(scratch, window)
    room = order + LAGS
    polynomial, r = lanes_in(scratch, 2 * window), lanes_in(scratch, 2 * window + room)
    g, gains = lanes_in(scratch, 2 * window + 2 * room), lanes_in(scratch, 2 * window + 3 * room)
    samples, results, cells = numbers_in(series), numbers_in(spectra), numbers_at(x)
    for group in range(first, stop, LANES):
        used = stop - group if stop - group < LANES else LANES
        for place in range(LANES):
            # Spare lanes repeat the first window: leftovers in them could be slow denormals.
            index = group + place if place < used else group
            start = index // windows * series.shape[1] + index % windows * step
            for i in range(window):
                cells[i * LANES + place] = samples[start + i]
        squares, cross, both = _prepare(x, window, numbers_in(weights), errors)
        left, done = squares, False
        if white:
            left, done = by_correlation(errors, window, squares, order, polynomial, r, g)
        if not done:
            left = by_lattice(errors, window, cross, both, order, polynomial)
        scale = 2.0 * replace_below(squares / window * left, 0.0, 0.0)
        _gains(polynomial, order, numbers_in(waves), bins * evaluations, gains)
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
        return numba.njit(signature, cache=True, nogil=True, **OPTIONS)(function)
    except Exception:  # A cache that cannot be written or read fails in many ways.
        return numba.njit(signature, nogil=True, **OPTIONS)(function)


def _signature() -> Any:
    read_only = types.Array(types.float64, 2, "C", readonly=True)
    whole, values = types.intp, types.float64
    return types.void(
        *(read_only, values[:, :, ::1], whole, whole, read_only, read_only, values[::1]),
        *(whole, whole, whole, types.boolean, types.boolean),
    )


kernel = compiled(_spectra, _signature())
