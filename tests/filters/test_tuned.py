import os
import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view

from bcigauge.filters._ar import ArSettings, plain_spectra
from bcigauge.filters._spectra import spectra_function

PAPER = ArSettings(256, 8, 128, 2, False, 0, 20, tuple(range(0, 31, 3)), 3, 15, True)
SECONDS = np.arange(1024) / 256


@pytest.fixture
def tuned():
    pytest.importorskip("numba")
    from bcigauge.filters._ar_tuned import TunedSpectra

    return TunedSpectra


def noise(rows, samples=1024):
    return np.random.default_rng(0).normal(0, 10, (rows, samples))


def sine(hz):
    return np.sin(2 * np.pi * hz * SECONDS + 0.3)


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"order": 1, "window": 8},
        {"order": 11, "window": 14},
        {"order": 2, "evaluations": 1, "bin_hz": (12,)},
        {"order": 7, "window": 51, "step": 5, "window_function": 2, "amplitude": False},
        {"order": 60, "window": 513, "detrend": 0, "window_function": 1},
        {"detrend": 1, "window_function": 3, "evaluations": 2, "bin_hz": (0, 64, 128)},
        {"exact_detrend": True, "step": 128},
    ],
)
@pytest.mark.parametrize("white", [False, True])
def test_tuned_equals_plain(tuned, changes, white):
    settings = replace(PAPER, **changes, white=white)
    series = np.vstack([noise(3).cumsum(axis=1), noise(2) * np.repeat([0.1, 1, 0.3, 1], 256)])
    found = spectra_function(settings)(series)
    np.testing.assert_allclose(found, plain_spectra(series, settings), 1e-8)


def test_white_noise_takes_another_way_to_the_same_spectra(tuned):
    series = noise(11)
    series[9, 300:600] = 0
    fast, lattice = spectra_function(replace(PAPER, white=True))(series), tuned(PAPER)(series)
    # The series that falls silent is left to the lattice.
    assert np.flatnonzero((fast == lattice).all(axis=(1, 2))).tolist() == [9]
    np.testing.assert_allclose(fast, lattice, 1e-12)


HARD = {
    "mains hum": 1e5 * sine(50) + 1e4 * sine(100) + noise(1)[0] / 10,
    "offset of 100 mV": 1e5 + noise(1)[0],
    "drift": 1e6 * SECONDS + noise(1)[0],
    "int16 sinusoid": np.round(30000 * sine(11)),
    "zero-filled start": np.append(np.zeros(120), noise(1)[0] + 500),
    "step": 100.0 * (SECONDS > 2) + noise(1)[0] / 1000,
    "volts": noise(1)[0] * 1e-6,
}


@pytest.mark.parametrize("white", [False, True])
@pytest.mark.parametrize("detrend", [0, 1, 2])
@pytest.mark.parametrize("name", HARD)
def test_ill_conditioned_windows(tuned, name, detrend, white):
    settings, series = replace(PAPER, detrend=detrend, white=white), HARD[name][None].astype(float)
    expected = plain_spectra(series, settings)
    np.testing.assert_allclose(
        spectra_function(settings)(series), expected, 0, 1e-4 * expected.std()
    )


@pytest.mark.parametrize("detrend", [0, 1, 2])
def test_a_sinusoid_whose_only_noise_is_float32_rounding(tuned, detrend):
    # Here float64 runs out: each path is 1e-4 to 1e-3 SD from a calculation in 80-bit floats.
    settings = replace(PAPER, detrend=detrend)
    series = (100 * sine(12.3)).astype(np.float32)[None].astype(float)
    expected = plain_spectra(series, settings)
    np.testing.assert_allclose(tuned(settings)(series), expected, 0, 1e-2 * expected.std())


@pytest.mark.parametrize("white", [False, True])
@pytest.mark.parametrize("detrend", [0, 1, 2])
def test_windows_without_any_noise_stay_finite(tuned, detrend, white):
    # Their models rest on rounding errors alone, so no two ways to compute them need agree.
    series = np.array([0 * SECONDS, 0 * SECONDS + 7.3, SECONDS, sine(12), 50 * sine(128)])
    spectra = spectra_function(replace(PAPER, detrend=detrend, white=white))(series)
    assert np.isfinite(spectra).all()
    assert (spectra >= 0).all()
    assert not spectra[0].any()


@pytest.mark.parametrize("detrend", [0, 2])
@pytest.mark.parametrize("bad", [np.nan, np.inf, -np.inf])
def test_a_bad_sample_spoils_its_own_windows_alone(tuned, bad, detrend):
    spectra_of, series = tuned(replace(PAPER, detrend=detrend, window_function=2)), noise(2)
    expected = spectra_of(series)
    series[1, 400] = bad
    expected[1, 35:51] = np.nan
    np.testing.assert_array_equal(spectra_of(series), expected)


def test_a_window_is_the_same_to_the_bit_in_any_lane_and_call(tuned):
    spectra_of, series = tuned(PAPER), noise(1)
    bulk = spectra_of(series)[0]
    windows = sliding_window_view(series[0], 128)[::8]
    for count in (1, 2, 7, 8, 9, 64):
        for first in range(9):
            part = slice(first, first + count)
            np.testing.assert_array_equal(spectra_of(windows[part])[:, 0], bulk[part])


@pytest.mark.parametrize("threads", [2, 3])
def test_threads_change_no_bit(tuned, threads):
    series = noise(3, 30_001)
    np.testing.assert_array_equal(tuned(PAPER, threads)(series), tuned(PAPER, 1)(series))


def test_only_large_calls_start_threads(tuned, monkeypatch):
    pools = []

    def counted(workers):
        pools.append(workers)
        return ThreadPoolExecutor(workers)

    monkeypatch.setattr("bcigauge.filters._ar_tuned.ThreadPoolExecutor", counted)
    tuned(PAPER, 2)(noise(512, 128))
    assert pools == []
    tuned(PAPER, 2)(noise(3, 30_000))
    assert pools == [1]


def test_any_layout_of_the_input_will_do(tuned):
    series = np.round(noise(4))
    for given in (np.asfortranarray(series), series.astype(np.int16), series.repeat(2, 1)[:, ::2]):
        np.testing.assert_array_equal(tuned(PAPER)(given), tuned(PAPER)(series))
    with pytest.raises(ValueError, match="127 samples holds no window"):
        tuned(PAPER)(series[:, :127])


def test_the_function_can_be_sent_to_a_worker():
    spectra_of = spectra_function(PAPER)
    copy = pickle.loads(pickle.dumps(spectra_of))
    np.testing.assert_array_equal(copy(noise(1)), spectra_of(noise(1)))


def test_the_choice_of_path(tuned, monkeypatch):
    monkeypatch.delenv("BCIGAUGE_PLAIN", raising=False)
    assert isinstance(spectra_function(PAPER), tuned)
    assert spectra_function(PAPER, tuned=False).func is plain_spectra
    monkeypatch.setenv("BCIGAUGE_PLAIN", "1")
    assert spectra_function(PAPER).func is plain_spectra


NO_CACHE = """
import tempfile
def refuse(*args, **options): raise PermissionError("read-only")
tempfile.TemporaryFile = tempfile.NamedTemporaryFile = refuse
"""


@pytest.mark.parametrize(
    ("first", "kind", "warning"),
    [
        ("import sys; sys.modules['numba'] = None", "partial", ""),
        ("import os; os.environ['NUMBA_DISABLE_JIT'] = '1'", "partial", ""),
        ("import numba.extending; del numba.extending.type_callable", "partial", "did not compile"),
        (NO_CACHE, "TunedSpectra", ""),
    ],
    ids=["no Numba", "no compiler", "changed Numba", "no cache"],
)
def test_a_new_process_copes(tuned, tmp_path, first, kind, warning):
    program = f"""{first}
from bcigauge.filters._ar import ArSettings, np
from bcigauge.filters._spectra import spectra_function
spectra_of = spectra_function({PAPER!r})
series = np.random.default_rng(0).normal(0, 10, (1, 1024))
print(type(spectra_of).__name__, spectra_of(series).sum())
"""
    env = {**os.environ, "BCIGAUGE_PLAIN": "0", "NUMBA_CACHE_DIR": str(tmp_path)}
    done = subprocess.run([sys.executable, "-c", program], env=env, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert warning in done.stderr if warning else not done.stderr
    assert done.stdout.split()[0] == kind
    assert float(done.stdout.split()[1]) == pytest.approx(plain_spectra(noise(1), PAPER).sum())
    assert not list(tmp_path.rglob("*.nbc"))
