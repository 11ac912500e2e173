"""ARFilter: a moving window, its detrend and taper, Burg's method, and the spectrum in bins.

This is the plain NumPy path: the reference for the tuned one, and what Python 3.8 runs.
"""

from __future__ import annotations

import math
import sys
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from bcigauge.formats import _limits, _units
from bcigauge.formats._parameters import Reader

_TAPERS = ((0.0, 0.0), (0.46, 0.0), (0.5, 0.0), (0.5, 0.08))
_VALUES_AT_ONCE = 2**15

SILENCE = float(np.finfo(float).eps)
"""Prediction errors with less energy than this leave nothing more to model."""


@dataclass(frozen=True)
class ArSettings:
    sampling_rate: float
    step: int
    """Samples from one window to the next: the block size."""
    window: int
    detrend: int
    exact_detrend: bool
    window_function: int
    order: int
    bin_hz: tuple[float, ...]
    """The centres of the bins to evaluate."""
    bin_width_hz: float
    evaluations: int
    amplitude: bool
    white: bool = False
    """Whether the signal is likely to be white noise. It changes only the speed, and rounding."""

    @cached_property
    def taper(self) -> np.ndarray:
        """The window function, as in BCI2000: the periodic form up to N/2, and mirrored."""
        first, second = _TAPERS[self.window_function]
        taper = np.empty(self.window)
        for index in range(self.window // 2 + 1):
            phase = math.pi * (self.window - 2 * index) / self.window
            value = 1 - first - second + first * math.cos(phase) + second * math.cos(2 * phase)
            taper[index] = taper[self.window - 1 - index] = value
        return taper

    @cached_property
    def trend(self) -> np.ndarray:
        """Two rows of weights that give a window's intercept and slope."""
        n, t = self.window, np.arange(self.window)
        slope = np.zeros(n)
        if self.detrend == 2:
            # BCI2000 3.6 leaves the last sample out of the sum of t * x.
            weighted = t if self.exact_detrend else np.append(t[:-1], 0)
            slope = (weighted - t.mean()) / (n * t.var())
        return np.array([(self.detrend > 0) / n - t.mean() * slope, slope])

    @cached_property
    def radians(self) -> np.ndarray:
        """The evaluation points of one bin after another, in radians a sample."""
        midpoints = (np.arange(self.evaluations) + 0.5) / self.evaluations - 0.5
        hz = np.add.outer(self.bin_hz, self.bin_width_hz * midpoints).ravel()
        return 2 * np.pi * hz / self.sampling_rate

    @cached_property
    def phasors(self) -> np.ndarray:
        """exp(i w lag): lags 0 to `order`, by evaluation points."""
        return np.exp(1j * np.outer(np.arange(self.order + 1), self.radians))


def in_blocks(read: Reader, name: str, default: str | None = None) -> float:
    """A time in sample blocks, by BCI2000's arithmetic to the last bit: callers truncate it."""
    text = read.text(name, default)
    if text[-1:].isdigit() and ":" not in text:
        return read.convert(name, text, _units.number)
    seconds = read.seconds(name, default)
    if text.endswith("ms"):
        # Times 0.001 is not always the same as over 1000, and the last bit can be worth a sample.
        seconds = read.convert(name, text[:-2], _units.number) * 1e-3
    blocks = seconds / read.block_seconds()
    whole = round(blocks)
    return float(whole) if abs(blocks - whole) < sys.float_info.epsilon * abs(blocks) else blocks


def read_ar_settings(read: Reader) -> ArSettings:
    rate, step = read.sampling_rate(), read.block_size()
    if read.integer("OutputType", 0, 2, "0") == 2:
        raise read.error("OutputType", "is 2 (AR coefficients), which is not implemented.")
    order = read.integer("ModelOrder", 1, _limits.MODEL_ORDER)
    window = int(in_blocks(read, "WindowLength") * step)
    if not max(order + 1, step) <= window <= _limits.WINDOW_SAMPLES:
        raise read.error(
            "WindowLength",
            f"is {window} samples, but must exceed ModelOrder ({order}), hold a block ({step}) and "
            f"stay within the limit of {_limits.WINDOW_SAMPLES}. Without a unit it counts blocks.",
        )
    first, last, width = (
        read.parsed(name, _units.hertz, default)
        for name, default in (("FirstBinCenter", "0"), ("LastBinCenter", "30"), ("BinWidth", "3"))
    )
    if width <= 0:
        raise read.error("BinWidth", f"is {width:g} Hz, but must be above 0.")
    if not 0 <= first <= last <= rate / 2:
        raise read.error(
            "LastBinCenter" if first >= 0 else "FirstBinCenter",
            f"gives bins from {first:g} to {last:g} Hz, but they must rise "
            f"from at least 0 to at most {rate / 2:g} Hz.",
        )
    bins = (last - first) / width + 1 + 1e-9
    evaluations = read.integer("EvaluationsPerBin", 1, _limits.SPECTRUM_POINTS, "15")
    if bins * evaluations > _limits.SPECTRUM_POINTS:
        raise read.error(
            "BinWidth",
            f"and EvaluationsPerBin give more points than the limit of {_limits.SPECTRUM_POINTS}.",
        )
    return ArSettings(
        sampling_rate=rate,
        step=step,
        window=window,
        detrend=read.integer("Detrend", 0, 2, "0"),
        exact_detrend=bool(read.integer("ExactDetrend", 0, 1, "0")),
        window_function=read.integer("WindowFunction", 0, 3, "0"),
        order=order,
        bin_hz=tuple(first + width * index for index in range(int(bins))),
        bin_width_hz=width,
        evaluations=evaluations,
        amplitude=not read.integer("OutputType", 0, 2, "0"),
    )


def burg(windows: np.ndarray, order: int) -> tuple[np.ndarray, np.ndarray]:
    """The polynomial A (windows by lags) and the residual power of each row of `windows`."""
    polynomial = np.zeros((len(windows), order + 1))
    polynomial[:, 0] = 1
    power = np.einsum("ij,ij->i", windows, windows) / windows.shape[1]
    # Forward errors, then backward errors: cutting off both ends shifts one against the other.
    errors = np.concatenate([windows, windows], axis=1)
    reflections = np.empty((order, len(windows), 1))
    for lag, k in enumerate(reflections, 1):
        errors = errors[:, 1:-1]
        pair = errors.reshape(len(windows), 2, -1)
        energy = (errors[:, None] @ errors[..., None])[:, 0]
        energy[energy < SILENCE] = np.inf
        np.divide((pair[:, :1] @ pair[:, 1, :, None])[:, 0], -0.5 * energy, out=k)
        polynomial[:, 1 : lag + 1] += k * polynomial[:, lag - 1 :: -1]
        errors = (pair + k[:, None] * pair[:, ::-1]).reshape(len(windows), -1)
    return polynomial, np.maximum(power * np.prod(1 - reflections[..., 0] ** 2, axis=0), 0)


def plain_spectra(series: np.ndarray, settings: ArSettings) -> np.ndarray:
    """Spectra (series by windows by bins) of every window, `step` apart, of each row."""
    s = settings
    view = sliding_window_view(series, s.window, axis=1)[:, :: s.step]
    rows, columns = np.divmod(np.arange(view.shape[0] * view.shape[1]), view.shape[1])
    spectra = np.empty((len(rows), len(s.bin_hz)))
    line = np.array([np.ones(s.window), np.arange(s.window)])
    count = max(_VALUES_AT_ONCE // s.window, 1)
    with np.errstate(all="ignore"):
        for first in range(0, len(rows), count):
            part = slice(first, first + count)
            windows = view[rows[part], columns[part]]
            polynomial, power = burg((windows - windows @ s.trend.T @ line) * s.taper, s.order)
            response = (polynomial @ s.phasors.view(float)).view(complex)
            gain = 1 / np.maximum(response.real**2 + response.imag**2, 1e-300)
            spectra[part] = 2 * power[:, None] * gain.reshape(len(power), -1, s.evaluations).mean(2)
    return (np.sqrt(spectra) if s.amplitude else spectra).reshape(*view.shape[:2], -1)
