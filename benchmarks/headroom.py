"""What `ceiling --eeg` predicts, against one person's real imagery.

python -m benchmarks.headroom PART S001R04.edf S001R08.edf S001R12.edf
"""

from __future__ import annotations

import sys
import warnings
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, Iterator, Sequence

import numpy as np
from scipy.stats import spearmanr, ttest_rel

from bcigauge import ceiling
from bcigauge._parallel import run_all
from bcigauge.controllers._eeg_carrier import SETTLING_SECONDS, contrast_test
from bcigauge.decoders._code import load_decoder
from bcigauge.eeg._cued import CuedTrials, read_cued
from bcigauge.eeg._reading import Reading
from bcigauge.participant._body import ELECTRODES
from bcigauge.prediction._headroom import CONTRASTS, Request, halving
from bcigauge.prediction._person import Person
from benchmarks.validity._ceiling import SHUFFLES, figures_of, shuffled

_ROOT = Path(__file__).parents[1]
EXAMPLES = ["paper", *(f"{_ROOT}/examples/{name}.py:model" for name in ("riemann", "csp"))]
_SIMPLE = "laplacian_mu", "laplacian_beta", "plain_mu", "power_8_to_30", "power_45_to_75"
DECODERS = [*EXAMPLES, *(f"{_ROOT}/benchmarks/_band_decoders.py:{name}" for name in _SIMPLE)]
CHANNELS = list(ELECTRODES)
"""The paper's 16."""
HALVINGS = 80, 8, 40
"""Of each example in `in_full`: fewer for those that take minutes."""


def _held_out_d_prime(cued: CuedTrials, runs: np.ndarray, decoder: str) -> float:
    """Of single windows, in each run after a fit on the other runs. No game or carrier is used."""
    person, found = Person.of(cued, [], "", load_decoder(decoder)), []
    for run in np.unique(runs):
        pipeline = person.fitted_on(np.flatnonzero(runs != run))
        hands: tuple[list[float], list[float]] = [], []
        first = 1 + round(SETTLING_SECONDS * cued.sampling_rate / pipeline.stride)
        for trial in np.flatnonzero(runs == run).tolist():
            hands[int(cued.right[trial])].extend(pipeline.over(cued.signals[trial])[first:])
        left, right = map(np.array, hands)
        found.append((right.mean() - left.mean()) / np.sqrt((left.var() + right.var()) / 2))
    return float(np.mean(found))


def _shown(figures: Any, key: str) -> str:
    low, high = figures[f"interval_{key}"]
    return f"{figures[key]:.1f} ({low:.1f} to {high:.1f})"


def _row(point: Any) -> str:
    """A point's predicted BCI rate, its headroom and its ceiling."""
    rates = [_shown(own, "bits_per_minute") for own in (*point.get("headroom", ()), point)]
    bci = [_shown(point, "bci_bits_per_minute")] if "headroom" in point else []
    said = point["carrier"], f"stand-in {point['stand_in']}"
    return " | ".join([point["pipeline"], *bci, *rates, *said])


def order(files: Sequence[Path]) -> Iterator[str]:
    cued = read_cued(files, Reading.of(channels=CHANNELS))
    runs = np.repeat(range(len(files)), [len(own["cues"]) for own in cued.read])
    d_primes = [_held_out_d_prime(cued, runs, decoder) for decoder in DECODERS]
    points = ceiling(eeg=files, channels=CHANNELS, decoder=DECODERS, jobs=1)["points"]
    yield "d' | pipeline | BCI | x1 | x2 | x4 | x8 | ceiling | its carrier"
    for d_prime, point in zip(d_primes, points):
        yield f"{d_prime:.2f} | {_row(point)}"
    for place, contrast in enumerate(CONTRASTS):
        rates = [point["headroom"][place]["bits_per_minute"] for point in points]
        yield f"Rank correlation of d' with x{contrast}: {spearmanr(d_primes, rates)[0]:.2f}"
    ends = [(p["interval_bci_bits_per_minute"], p["headroom"][0]) for p in points]
    inside = [low <= own["bits_per_minute"] <= high for (low, high), own in ends]
    yield f"x1 is within the BCI rate's interval for {sum(inside)} of {len(inside)}"


def shuffles(files: Sequence[Path]) -> Iterator[str]:
    """How often shuffled cues get a headroom, and what the paper's pipeline is then given."""
    cued, rng = read_cued(files, Reading.of(channels=CHANNELS)), np.random.default_rng(18)
    mixed = [replace(cued, right=rng.permutation(cued.right)) for _ in range(SHUFFLES)]
    passed = [own for own in mixed if contrast_test(own).found]
    yield f"A contrast is found in {len(passed)} of {SHUFFLES} shuffles"
    for seed, own in enumerate(passed):
        found = figures_of(Request(Person.of(own, [], "shuffled", None), CONTRASTS), seed)
        yield "  " + " | ".join(_shown(found, f"x{contrast}") for contrast in CONTRASTS)


def coverage(files: Sequence[Path]) -> Iterator[str]:
    """Of the predicted BCI rate's interval, with the first run's cues shuffled."""
    return shuffled(files[:1])


def in_full(files: Sequence[Path]) -> Iterator[str]:
    """The measured response against the pipeline itself, on the same halvings of the trials."""
    cued = read_cued(files, Reading.of(channels=CHANNELS))
    yield "pipeline | BCI | x1 | x2 | x4 | x8, each as: measured; in full (the difference's 95%)"
    for decoder, count in zip(EXAMPLES, HALVINGS):
        request = Request(Person.of(cued, [], "", load_decoder(decoder)), CONTRASTS)
        work = [partial(halving, request, 1, n, f) for f in (False, True) for n in range(count)]
        measured, full = np.split(np.array([own.rates for own in run_all(work, -1)]), 2)
        ends = ttest_rel(measured, full).confidence_interval()
        cells = zip(measured.mean(axis=0), full.mean(axis=0), *ends)
        shown = ["{:.1f}; {:.1f} ({:.1f} to {:.1f})".format(*cell) for cell in cells]
        yield " | ".join([Path(decoder).name, *shown])


PARTS = {part.__name__: part for part in (order, shuffles, coverage, in_full)}

if __name__ == "__main__":
    if len(sys.argv) < 4 or sys.argv[1] not in PARTS:
        sys.exit(f"Give one of {', '.join(PARTS)}, and two or more runs of one person.")
    warnings.filterwarnings("ignore", ".*no usable rhythm")
    for line in PARTS[sys.argv[1]]([Path(name) for name in sys.argv[2:]]):
        print(line, flush=True)
