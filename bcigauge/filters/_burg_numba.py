"""Burg's method on eight windows at a time, in two forms that give the same model.

The lattice takes every sum afresh, and suits any signal. The form that works from the
autocorrelation is faster, but loses all precision under mains hum or a large offset.

Numba's cache watches a kernel's own file only: after editing this one, touch `_ar_numba.py`.
"""

from __future__ import annotations

import math
from typing import Any

import numba

from bcigauge.filters._ar import SILENCE
from bcigauge.filters._lanes import LANES, fma, lane, replace_below, spread

LAGS = 5
"""Lags of the autocorrelation that are summed together, so that they do not wait for each other."""
_LEAST_ENERGY = 0.01
"""A share of the window's. Errors with less are a difference of sums that are nearly equal."""

OPTIONS: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True}
inner = numba.njit(**{**OPTIONS, "no_cpython_wrapper": True})


@inner
def _extend(polynomial: Any, lag: int, k: Any) -> None:
    """Levinson's step, by the reflection coefficient `k`."""
    polynomial[lag] = k
    for i in range(1, lag // 2 + 1):
        low, high = polynomial[i], polynomial[lag - i]
        polynomial[i], polynomial[lag - i] = fma(k, high, low), fma(k, low, high)


@inner
def by_lattice(errors: Any, window: int, cross: Any, both: Any, order: int, polynomial: Any) -> Any:
    """Fill `polynomial`, and return the share of the power that it leaves.

    `cross` sums f * b, and `both` (f + b)^2, so the energy is both - 2 cross. That spares a
    multiplication, and cannot cancel: `both` is at most twice the energy.
    """
    polynomial[0] = left = spread(1.0)
    for lag in range(1, order + 1):
        k = -2.0 * cross / replace_below(both - 2.0 * cross, SILENCE, math.inf)
        left = left * (1.0 - k * k)
        _extend(polynomial, lag, k)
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
def _correlate(errors: Any, window: int, order: int, sums: Any) -> None:
    """Twice the autocorrelation, from lag 1 on. The samples are in the even places of `errors`."""
    for lag in range(1, order + 1, LAGS):
        s0 = s1 = s2 = s3 = s4 = x0 = x1 = x2 = x3 = spread(0.0)
        for i in range(lag, window):
            x, x0, x1, x2, x3, x4 = errors[2 * i], errors[2 * (i - lag)], x0, x1, x2, x3
            s0, s1, s2 = fma(x, x0, s0), fma(x, x1, s1), fma(x, x2, s2)
            s3, s4 = fma(x, x3, s3), fma(x, x4, s4)
        for i, total in enumerate((s0, s1, s2, s3, s4)):
            sums[lag + i] = total + total


@inner
def by_correlation(
    errors: Any, window: int, squares: Any, order: int, a: Any, r: Any, g: Any
) -> Any:
    """As `by_lattice`, by Vos (2013), "A fast implementation of Burg's method", in its letters.

    Also returns whether all lanes kept their precision. It leaves `errors` as the lattice needs it.
    """
    end = 2 * window - 2
    errors[end] = errors[end - 1]
    _correlate(errors, window, order, r)
    a[0] = left = spread(1.0)
    g[0], g[1] = 2.0 * squares - errors[0] * errors[0] - errors[end] * errors[end], r[1]
    least = fma(_LEAST_ENERGY, squares, SILENCE)
    for lag in range(1, order + 1):
        cross = energy = spread(0.0)
        for i in range(lag):
            cross, energy = fma(a[i], g[lag - i], cross), fma(a[i], g[i], energy)
        k = -1.0 * cross / replace_below(energy, least, math.nan)
        left = left * (1.0 - k * k)
        _extend(a, lag, k)
        if lag == order:
            break
        # The errors of each lag leave out one more sample at each end of the window.
        first, last = errors[2 * lag], errors[end - 2 * lag]
        head, tail, new = first, last, r[lag + 1]
        for i in range(1, lag + 1):
            early, late = errors[2 * (lag - i)], errors[end - 2 * (lag - i)]
            at = lag + 1 - i
            r[at] = r[at] - fma(errors[2 * (i - 1)], first, errors[end - 2 * (i - 1)] * last)
            head, tail, new = fma(a[i], early, head), fma(a[i], late, tail), fma(a[i], r[at], new)
        for i in range(lag // 2 + 1):
            low, high = g[i], g[lag - i]
            g[i], g[lag - i] = fma(k, high, low), fma(k, low, high)
        for i in range(lag + 1):
            g[i] = g[i] - fma(errors[2 * (lag - i)], head, errors[end - 2 * (lag - i)] * tail)
        g[lag + 1] = new
    precise = True
    for place in range(LANES):
        precise = precise and lane(left, place) > _LEAST_ENERGY
    return left, precise
