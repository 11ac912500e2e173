"""The tuned ARFilter: the kernel's tables, and threads for calls that are worth them."""

from __future__ import annotations

from concurrent.futures import ThreadPoolExecutor

import numba
import numpy as np

from bcigauge.filters._ar import ArSettings
from bcigauge.filters._ar_numba import POINTS, kernel
from bcigauge.filters._lanes import LANES

_OPERATIONS_A_TASK = 2**26
"""About 2 ms of work: starting threads for less than two of these does not pay."""


def operations(settings: ArSettings) -> int:
    """Floating-point operations that the kernel spends on one window; a fused one counts two."""
    n, order = settings.window, settings.order
    burg = 5 * (n - 1) + sum(9 * (n - lag - 1) for lag in range(1, order)) + order * order
    points = len(settings.bin_hz) * settings.evaluations
    return 10 * n + burg + points * (4 * ((order + 1) // 2) + 5)


def _waves(settings: ArSettings) -> np.ndarray:
    """Cosines and sines of the lower lags, seen from the middle one, in the kernel's order."""
    pairs = (settings.order + 1) // 2
    radians = np.pad(settings.radians, (0, -len(settings.radians) % POINTS))
    distances = np.arange(pairs) - settings.order / 2
    angles = radians.reshape(-1, 1, POINTS) * distances[:, None]
    return np.exp(1j * angles).view(float).reshape(-1, 2 * POINTS)


class TunedSpectra:
    """The tuned copy of `plain_spectra`. A window's result is the same to the bit in any batch.

    `threads` defaults to NUMBA_NUM_THREADS, which joblib lowers inside its workers.
    """

    def __init__(self, settings: ArSettings, threads: int | None = None) -> None:
        s = self._settings = settings
        self._threads = threads
        self._weights = np.vstack([s.trend, s.taper])
        self._waves = _waves(s)
        points = len(s.bin_hz) * s.evaluations
        self._scratch_size = LANES * (1 + 2 * s.window + s.order + 1 + points + POINTS)
        self._task = LANES * max(_OPERATIONS_A_TASK // (LANES * operations(s)), 1)

    def _empty_for(self, series: np.ndarray) -> np.ndarray:
        s, (rows, samples) = self._settings, series.shape
        if samples < s.window:
            raise ValueError(f"A series of {samples} samples holds no window of {s.window}.")
        return np.empty((rows, (samples - s.window) // s.step + 1, len(s.bin_hz)))

    def __call__(self, series: np.ndarray) -> np.ndarray:
        series = np.ascontiguousarray(series, np.float64)
        spectra = self._empty_for(series)
        total = len(series) * spectra.shape[1]
        threads = total // self._task
        if threads > 1:
            allowed = numba.config.NUMBA_NUM_THREADS  # type: ignore[attr-defined]
            threads = min(threads, self._threads or allowed)
        if threads <= 1:
            self._fill(series, spectra, 0, total)
            return spectra

        # Threads take tasks as they come free, and end with the call, so none is alive at a fork.
        firsts = iter(range(0, total, self._task))

        def work() -> None:
            for first in firsts:
                self._fill(series, spectra, first, min(first + self._task, total))

        with ThreadPoolExecutor(threads - 1) as pool:
            helpers = [pool.submit(work) for _ in range(threads - 1)]
            work()
            for helper in helpers:
                helper.result()
        return spectra

    def _fill(self, series: np.ndarray, spectra: np.ndarray, first: int, stop: int) -> None:
        s, scratch = self._settings, np.empty(self._scratch_size)
        tables = self._weights, self._waves
        kernel(
            series,
            spectra,
            first,
            stop,
            *tables,
            scratch,
            s.step,
            s.order,
            s.evaluations,
            s.amplitude,
        )
