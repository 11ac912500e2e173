"""Chooses between the plain and the tuned ARFilter."""

from __future__ import annotations

import os
from functools import lru_cache, partial
from typing import Callable

import numpy as np

from bcigauge._errors import warn
from bcigauge.filters._ar import ArSettings, plain_spectra

Spectra = Callable[[np.ndarray], np.ndarray]
"""From series by samples (float64) to series by windows by bins."""


def spectra_function(settings: ArSettings, *, tuned: bool = True) -> Spectra:
    """The tuned path where Numba works, unless the environment has BCIGAUGE_PLAIN=1.

    The kernel is compiled or loaded here, so that the first block of a live run does not wait.
    """
    make = tuned_path() if tuned else None
    if make and settings.white and not settings.window_function:
        from bcigauge.filters._ar_white import WhiteSpectra

        return WhiteSpectra(settings)
    return make(settings) if make else partial(plain_spectra, settings=settings)


def tuned_path() -> Callable[[ArSettings], Spectra] | None:
    return None if os.environ.get("BCIGAUGE_PLAIN") == "1" else _load()


@lru_cache(maxsize=None)
def _load() -> Callable[[ArSettings], Spectra] | None:
    try:
        import numba
    except (ImportError, OSError):
        return None
    if numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
        return None
    try:
        from bcigauge.filters._ar_tuned import TunedSpectra
    except Exception as error:  # A later Numba may change the extension interface that we use.
        cause = f"{type(error).__name__}: {error}".splitlines()[0]
        warn(
            f"Numba {numba.__version__} did not compile the tuned ARFilter ({cause}), so the "
            "slower NumPy one runs. Set BCIGAUGE_PLAIN=1 to choose that without this warning."
        )
        return None
    return TunedSpectra
