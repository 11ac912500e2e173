"""The tuned ARFilter for white noise, on eight series at a time.

It takes Burg's model from the autocorrelation, which it carries on from each window to the next.
That is several times as fast as the lattice, but loses all precision under mains hum or a large
offset. Series for which it does go to the lattice after all.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numba import types

from bcigauge.filters._ar import SILENCE, ArSettings
from bcigauge.filters._ar_numba import POINTS, compiled, fill_gains, inner
from bcigauge.filters._ar_tuned import TunedSpectra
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

_LAGS = 5
"""Lags that are summed together, so that they do not wait for each other."""
_LEAST_SHARE = 1e-4
"""Of the energy of a series so far. Errors with less are a difference of nearly equal sums."""


@inner
def _add_products(x: Any, first: int, stop: int, way: int, order: int, sums: Any) -> None:
    """Take these samples into the autocorrelation if `way` is 1, and out of it if -1."""
    for lag in range(1, order + 1, _LAGS):
        s0 = s1 = s2 = s3 = s4 = spread(0.0)
        for i in range(first, stop):
            own, at = x[i], i - way * lag
            s0, s1 = fma(own, x[at], s0), fma(own, x[at - way], s1)
            s2, s3 = fma(own, x[at - 2 * way], s2), fma(own, x[at - 3 * way], s3)
            s4 = fma(own, x[at - 4 * way], s4)
        for i, total in enumerate((s0, s1, s2, s3, s4)):
            sums[lag + i] = fma(total, way, sums[lag + i])


@inner
def _moments(x: Any, first: int, stop: int) -> Any:
    """The sums of these samples: plain, times their place, and squared."""
    total = moment = squares = spread(0.0)
    for i in range(first, stop):
        total, moment, squares = total + x[i], fma(x[i], i, moment), fma(x[i], x[i], squares)
    return total, moment, squares


@inner
def _burg(early: Any, late: Any, squares: Any, order: int, a: Any, r: Any, g: Any) -> Any:
    """Fill the polynomial `a`, and return the share of the power that it leaves.

    By Vos (2013), "A fast implementation of Burg's method", in its letters. `r` is twice the
    autocorrelation, and `early` and `late` have the window's ends, from the outside in.
    """
    a[0] = left = spread(1.0)
    g[0], g[1] = 2.0 * squares - early[0] * early[0] - late[0] * late[0], r[1]
    cross, energy = g[1], g[0]
    for lag in range(1, order + 1):
        k = -1.0 * cross / replace_below(energy, SILENCE, math.nan)
        left = left * (1.0 - k * k)
        a[lag] = spread(0.0)
        for i in range(lag // 2 + 1):
            low, high = a[i], a[lag - i]
            a[i], a[lag - i] = fma(k, high, low), fma(k, low, high)
            low, high = g[i], g[lag - i]
            g[i], g[lag - i] = fma(k, high, low), fma(k, low, high)
        if lag == order:
            break
        # The errors of each lag leave out one more sample at each end of the window.
        head, tail, new = early[lag], late[lag], r[lag + 1]
        first, last = -1.0 * head, -1.0 * tail
        for i in range(1, lag + 1):
            own = r[lag + 1 - i] = fma(early[i - 1], first, fma(late[i - 1], last, r[lag + 1 - i]))
            head, tail = fma(a[i], early[lag - i], head), fma(a[i], late[lag - i], tail)
            new = fma(a[i], own, new)
        head, tail, g[lag + 1] = -1.0 * head, -1.0 * tail, new
        a[lag + 1] = energy = spread(0.0)
        cross = new
        for i in range(lag + 1):
            own = g[i] = fma(early[lag - i], head, fma(late[lag - i], tail, g[i]))
            cross, energy = fma(a[lag + 1 - i], own, cross), fma(a[i], own, energy)
    return left


def _spectra(
    series: np.ndarray,
    spectra: np.ndarray,
    trend: np.ndarray,
    waves: np.ndarray,
    scratch: np.ndarray,
    window: int,
    step: int,
    order: int,
    evaluations: int,
    amplitude: bool,
) -> None:
    """Fill `spectra`, with NaN where precision was lost. `WhiteSpectra` explains `trend`."""
    (rows, length), (_, windows, bins), room = series.shape, spectra.shape, order + _LAGS
    sums, r, g = lanes_in(scratch, 0), lanes_in(scratch, room), lanes_in(scratch, 2 * room)
    a, early = lanes_in(scratch, 3 * room), lanes_in(scratch, 4 * room)
    late, gains = lanes_in(scratch, 5 * room), lanes_in(scratch, 8 * room + length)
    # The samples have zeros on either side.
    x, samples, results = lanes_in(scratch, 7 * room), numbers_in(series), numbers_in(spectra)
    cells, times = numbers_at(x), window * (window - 1) / 2
    for group in range(0, rows, LANES):
        used = rows - group if rows - group < LANES else LANES
        for place in range(LANES):
            row = group + place if place < used else group
            for i in range(length):
                cells[i * LANES + place] = samples[row * length + i]
        for lag in range(room):
            sums[lag] = spread(0.0)
        total = moment = squares = seen = spread(0.0)
        for number in range(windows):
            start = number * step
            stop = start + window
            new, old = (stop - step, start - step) if number else (0, 0)
            _add_products(x, new, stop, 1, order, sums)
            _add_products(x, old, start, -1, order, sums)
            come, gone = _moments(x, new, stop), _moments(x, old, start)
            total, moment = total + (come[0] - gone[0]), moment + (come[1] - gone[1])
            squares, seen = squares + (come[2] - gone[2]), seen + come[2]

            timed, last = moment - total * start, x[stop - 1]
            level = total * trend[0, 0] + timed * trend[0, 1] + last * trend[0, 2]
            slope = total * trend[1, 0] + timed * trend[1, 1] + last * trend[1, 2]
            # What the trend adds to the products of a lag is `shared` + lag * slope * `rest`.
            rest = level * window + slope * times
            shared = level * (2.0 * total - rest) + slope * (
                2.0 * timed - times * (level + slope * ((2 * window - 1) / 3))
            )
            energy = squares - shared
            for i in range(order):
                near, far = fma(slope, i, level), fma(slope, window - 1 - i, level)
                early[i], late[i] = x[start + i] - near, x[stop - 1 - i] - far
                shared = shared - fma(x[stop - 1 - i], far, early[i] * near)
                rest = rest + (early[i] - x[stop - 1 - i])
                r[i + 1] = 2.0 * (sums[i + 1] - fma(slope * (i + 1), rest, shared))

            energy = energy * _burg(early, late, energy, order, a, r, g)
            scale = replace_below(energy, _LEAST_SHARE * seen, math.nan) * (2 / window)
            fill_gains(a, order, numbers_in(waves), bins * evaluations, gains)
            for column in range(bins):
                value = spread(0.0)
                for i in range(evaluations):
                    value = value + gains[column * evaluations + i]
                value = scale * (value / evaluations)
                if amplitude:
                    value = sqrt(value)
                for place in range(used):
                    results[((group + place) * windows + number) * bins + column] = lane(
                        value, place
                    )


_TABLE, _WHOLE = types.Array(types.float64, 2, "C", readonly=True), types.intp
_ARRAYS = _TABLE, types.float64[:, :, ::1], _TABLE, _TABLE, types.float64[::1]
_kernel = compiled(_spectra, types.void(*_ARRAYS, *[_WHOLE] * 4, types.boolean))


class WhiteSpectra(TunedSpectra):
    """For settings with no taper."""

    def __init__(self, settings: ArSettings) -> None:
        super().__init__(settings)
        first, second, last = settings.trend[:, [0, 1, -1]].T
        rise = second - first
        self._trend = np.column_stack([first, rise, last - first - (settings.window - 1) * rise])
        """Intercept and slope, from a window's sum, its sum times the time, and its last sample."""

    def __call__(self, series: np.ndarray) -> np.ndarray:
        s, series = self._settings, np.ascontiguousarray(series, np.float64)
        spectra = self._empty_for(series)
        cells = 1 + 8 * (s.order + _LAGS) + series.shape[1] + len(s.radians) + POINTS
        arrays = series, spectra, self._trend, self._waves, np.zeros(LANES * cells)
        _kernel(*arrays, s.window, s.step, s.order, s.evaluations, s.amplitude)
        if math.isnan(spectra.sum()):
            imprecise = np.isnan(spectra).any(axis=(1, 2))
            spectra[imprecise] = super().__call__(series[imprecise])
        return spectra
