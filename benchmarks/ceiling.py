"""The experiments behind the manual's account of the ceiling.

python -m benchmarks.ceiling [PART]...
"""

from __future__ import annotations

import sys
import tempfile
import warnings
from functools import partial
from pathlib import Path
from typing import Any, Callable, Iterator

import numpy as np
from scipy.stats import ttest_rel

from bcigauge import analyze, ceiling
from bcigauge._parallel import run_all
from bcigauge.formats._parameters import Parameters
from bcigauge.lab._runner import Host
from bcigauge.lab._session import Session as RecordedSession
from bcigauge.lab._sitting import Sitting
from bcigauge.participant import _participant
from bcigauge.prediction._conditions import Setting, Simulator
from bcigauge.prediction._decoding import PASS_THROUGH
from bcigauge.prediction._judging import at_best_speeds, ceiling_of
from bcigauge.prediction._pipeline import for_the_carrier
from bcigauge.prediction._session import Seeds, Session
from bcigauge.runs._conditions import Condition
from bcigauge.study._measure import measure, trial_chances
from bcigauge.task._settings import GeometrySettings

PAPER_DIRECT = {"bits_per_minute": (62.3, 4.96), "bits_per_trial": (1.59, 0.054)}
"""Means and standard errors, from table 2. Nothing else is fitted."""
PARTICIPANTS, RECORDED_SEEDS = 64, 30
HANDS: dict[str, dict[str, Any]] = {
    "as shipped": {},
    "a quarter of the vigor": {"SimulatedVigor": 0.25},
    "four times the vigor": {"SimulatedVigor": 4},
    "the left hand at half strength": {"SimulatedLeftStrength": 0.5},
}


def _by_the_walk(approach: float, noise: float) -> dict[str, float]:
    """Direct as the paper measured it, against the random walk."""
    _participant.APPROACH_SECONDS = approach
    _participant.NOISE_AT_REST, _participant.NOISE_WITH_EFFORT = noise, 2 * noise
    session, rng = Session(for_the_carrier([]), Seeds(1, 0, 256)), np.random.default_rng(0)
    found = [
        measure(own, trial_chances(own, [GeometrySettings()] * len(own), 100, rng), 1 / 32, 100)
        for own in session.trials([session.direct()])
    ]
    return {name: float(np.mean([getattr(m, name) for m in found])) for name in PAPER_DIRECT}


def fit() -> Iterator[str]:
    """It changes the participant's constants, and so runs in workers alone."""
    grid = [(a, n) for a in (0.1, 0.15, 0.2, 0.3) for n in (0.13, 0.14, 0.15, 0.16)]
    for (approach, noise), got in zip(grid, run_all([partial(_by_the_walk, *g) for g in grid], 2)):
        misfit = sum(
            ((got[name] - mean) / error) ** 2 for name, (mean, error) in PAPER_DIRECT.items()
        )
        yield (
            f"approach {approach:g} s, noise {noise:g}: {got['bits_per_minute']:.1f} bits/min, "
            f"{got['bits_per_trial']:.2f} bits/trial, misfit {misfit:.2f}"
        )


def _table(cases: dict[str, dict[str, Any]], choice: str | None = None) -> Iterator[str]:
    base = Setting(for_the_carrier([]), choice)
    played = Simulator(PARTICIPANTS, 0, -1).rates(
        [base.with_values(values) for values in cases.values()], explained=True
    )
    yield "case | Direct | Pseudo-BCI | ceiling | its 95% interval | percent | lag | noise"
    for name, rates in zip(cases, played):
        c = ceiling_of(rates.direct, rates.pseudo_bci)
        low, high = c["interval_bits_per_minute"]
        yield (
            f"{name} | {c['direct_bits_per_minute']:.1f} | {c['pseudo_bci_bits_per_minute']:.1f} | "
            f"{c['bits_per_minute']:.1f} | {low:.1f} to {high:.1f} | {c['percent']:.0f} | "
            f"{rates.lag.mean():.1f} | {c['bits_per_minute'] - rates.lag.mean():.1f}"
        )


def _features(count: int) -> dict[str, Any]:
    places = [(site, hz) for hz in (12, 21) for site in ("C", "CP", "P")][:count]
    sides = ((4, 1), (3, -1))
    return {"Classifier": [[f"{s}{n}", f"{hz}Hz", 1, w] for n, w in sides for s, hz in places]}


def known() -> Iterator[str]:
    """Pipelines whose cause of loss is known."""
    cases: dict[str, dict[str, Any]] = {
        "a perfect decoder": {},
        "a pure delay of 0.25 s": {"PassThroughDelay": "0.25s"},
        "pure noise of 0.4": {"PassThroughNoise": 0.4},
    }
    return _table(cases, PASS_THROUGH)


def choices() -> Iterator[str]:
    """One change at a time, to what the paper leaves open; then some together."""
    both = {"SimulatedBothHands": 0.8}
    cases = {
        "as shipped": {},
        **{f"{n} features a side": _features(n) for n in (3, 6)},
        **{f"CarrierLaw {law}": {"CarrierLaw": law} for law in ("reciprocal", "balanced")},
        "CarrierDepth 0.5": {"CarrierDepth": 0.5},
        "6 features and the balanced law": {**_features(6), "CarrierLaw": "balanced"},
        "HandLimit 0": {"HandLimit": 0},
        **{f"CursorSpeed {speed}": {"CursorSpeed": speed} for speed in (0.25, 1)},
        **{f"SimulatedSkill {skill}": {"SimulatedSkill": skill} for skill in (0.5, 2)},
        "both hands": both,
        "both hands and 3 features": {**both, **_features(3)},
        "3 features and CursorSpeed 0.25": {**_features(3), "CursorSpeed": 0.25},
        "the same with both hands": {**both, **_features(3), "CursorSpeed": 0.25},
    }
    yield from _table(cases)
    yield str(at_best_speeds(Simulator(64, 0, -1), [Setting(for_the_carrier([]))])[0])


def _recorded(values: dict[str, Any], seed: int) -> list[float]:
    """A subject's session whose staircases start near their levels, as from the second on."""
    layer = {"WarmUpTime": 0, "BreakTime": 0, "StartDifficulty": 10, "Seed": seed, **values}
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        sitting = Sitting(
            *(Path(folder), "A", "001", Host(headless=True), "simulated"),
            conditions=(Condition.PSEUDO_BCI, Condition.DIRECT),
            layers=[Parameters.from_values(layer)],
        )
        for step in RecordedSession(sitting).steps():
            step.do()
        return [scope["bits_per_minute"] for scope in analyze(folder, simulations=200)["scopes"]]


def hands() -> Iterator[str]:
    yield from _table(HANDS)
    yield from _table({f"uncalibrated, {name}": {**own, "Rules": 1} for name, own in HANDS.items()})
    for name, values in HANDS.items():
        rates = np.array(
            run_all([partial(_recorded, values, s) for s in range(RECORDED_SEEDS)], -1)
        )
        direct, pseudo = rates.mean(axis=0)
        error = np.diff(rates).std(ddof=1) / np.sqrt(RECORDED_SEEDS)
        ceiling = f"{direct - pseudo:.1f} +/- {error:.1f}"
        yield f"recorded, {name} | {direct:.1f} | {pseudo:.1f} | {ceiling}"


def in_full() -> Iterator[str]:
    """The examples' ceilings with a measured response and in full, as the mean of six seeds."""
    seeds = range(1, 7)
    for name in ("csp", "riemann"):
        model = f"{Path(__file__).parents[1]}/examples/{name}.py:model"
        runs = [ceiling(decoder=model, seed=s, in_full=f) for f in (False, True) for s in seeds]
        measured, full = np.reshape([run["points"][0]["bits_per_minute"] for run in runs], (2, -1))
        low, high = ttest_rel(measured, full).confidence_interval()
        yield (
            f"{name}: {measured.mean():.1f}; {full.mean():.1f} ({low:.1f} to {high:.1f}), "
            f"and at most {np.abs(measured - full).max():.1f} apart"
        )


PARTS: dict[str, Callable[[], Iterator[str]]] = {
    part.__name__: part for part in (fit, known, choices, hands, in_full)
}

if __name__ == "__main__":
    if not set(sys.argv[1:]) <= set(PARTS):
        sys.exit(f"The parts are {', '.join(PARTS)}.")
    for part in sys.argv[1:] or PARTS:
        for line in PARTS[part]():
            print(line, flush=True)
