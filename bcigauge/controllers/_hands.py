"""From accelerometers to control: a hand's power, the Direct Controller and the carrier.

Accelerations are in g, as games by 6 by samples: left X, Y, Z, then right X, Y, Z.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar, Sequence

import numpy as np

from bcigauge.controllers._follow import Follower
from bcigauge.controllers._scale import HandScale
from bcigauge.formats._settings import Conflict, setting
from bcigauge.runs._pipelines import DEFAULT_CONTRAST, CarrierKind

ACCELEROMETERS = ("LeftX", "LeftY", "LeftZ", "RightX", "RightY", "RightZ")


@dataclass(frozen=True)
class PowerSettings:
    SECTION: ClassVar[str] = "Source:Hands"

    gravity_seconds: float = setting(
        "GravityTime", 0.2, "time constant of the gravity estimate (ours)", 0.01, 60, seconds=True
    )
    smoothing_seconds: float = setting(
        "PowerSmoothing",
        0.05,
        "time constant of a hand's power; 0 for none (ours)",
        0,
        60,
        seconds=True,
    )
    full_power: float = setting(
        "FullPower",
        1.0,
        "power of a hand's full effort, in g squared, where the hands are not calibrated (ours)",
        0.001,
        100,
    )
    limited: bool = setting(
        "HandLimit", True, "no hand counts for more than its full effort (ours)", earlier=False
    )
    left_rest: float = setting("LeftRestPower", 0.0, "from the calibration of the hands", 0, 1e4)
    right_rest: float = setting("RightRestPower", 0.0, "from the calibration of the hands", 0, 1e4)
    left_full: float = setting("LeftFullPower", 0.0, "likewise; 0 for FullPower", 0, 1e4)
    right_full: float = setting("RightFullPower", 0.0, "likewise; 0 for FullPower", 0, 1e4)
    direct_gain: float = setting(
        "DirectGain",
        1.0,
        "likewise: gives the Direct signal unit variance, as the Normalizer does a pipeline's",
        0.001,
        1000,
    )

    def __post_init__(self) -> None:
        for side, rest, full in zip(("Left", "Right"), self.scale.rest, self.scale.full):
            if rest >= full:
                cause = f"must be below that hand's full power, {full:g}."
                raise Conflict(f"{side}RestPower", cause, f"{side}FullPower", "FullPower")

    @property
    def scale(self) -> HandScale:
        full = [power or self.full_power for power in (self.left_full, self.right_full)]
        rest = [self.left_rest, self.right_rest]
        return HandScale(np.array(rest), np.array(full), self.direct_gain, self.limited)


@dataclass(frozen=True)
class CarrierSettings:
    SECTION: ClassVar[str] = "Source:Carrier"

    microvolts: float = setting(
        "CarrierAmplitude",
        10.0,
        "standard deviation of the noise at rest, in microvolts (ours)",
        0.001,
        1e6,
    )
    depth: float = setting(
        "CarrierDepth", 0.9, "part of the amplitude that full power takes away (ours)", 0, 1
    )
    law: str = setting(
        "CarrierLaw",
        "linear",
        "how effort weakens the noise (ours)",
        choices=("linear", "reciprocal", "balanced"),
    )
    signal: CarrierKind = setting(
        "CarrierSignal",
        CarrierKind.WHITE,
        "what the hands change, noise or the participant's own EEG",
        choices=tuple(CarrierKind),
    )
    contrast: float = setting(
        "CarrierContrast",
        DEFAULT_CONTRAST,
        "with EEG, how many times the participant's own left-right contrast full effort gives",
        0.1,
        16,
    )
    trials: str = setting(
        "CarrierFrom", "", "the cued recording that gives that EEG; `session` makes one"
    )


class PowerMeter:
    """The power of each hand's fluctuations, summed over three axes, with gravity removed."""

    def __init__(self, settings: PowerSettings, block_seconds: float) -> None:
        self._gravity = Follower(block_seconds, settings.gravity_seconds)
        self._smooth = Follower(block_seconds, settings.smoothing_seconds)
        self._started = False

    def __call__(self, signal: np.ndarray, blocks: int = 1) -> np.ndarray:
        """From so many blocks, to games by blocks by (left, right), in g squared."""
        games, samples = len(signal), signal.shape[2] // blocks
        parts, averaging = signal.reshape(-1, samples), np.full(samples, 1 / samples)
        mean = (parts @ averaging).reshape(games, 6, blocks)
        if not self._started:
            self._gravity.last, self._started = mean[..., :1], True
        before = self._gravity.last
        after = self._gravity(mean)
        # Gravity as of the block's middle; an estimate that lags would amplify the shaking.
        gravity = (np.concatenate([before, after[..., :-1]], axis=2) + after) / 2
        squares = (np.square(parts) @ averaging).reshape(mean.shape)
        power = (squares + gravity * (gravity - 2 * mean)).reshape(games, 2, 3, blocks).sum(axis=2)
        return self._smooth(power).transpose(0, 2, 1)


class HandEfforts:
    """From one block to games by 1 by (left, right), on the scale that the settings give."""

    def __init__(self, settings: PowerSettings, block_seconds: float) -> None:
        self._meter, self.scale = PowerMeter(settings, block_seconds), settings.scale

    def __call__(self, block: np.ndarray) -> np.ndarray:
        return self.scale.efforts(self._meter(block))


def carrier_amplitudes(settings: CarrierSettings, efforts: np.ndarray) -> np.ndarray:
    """From efforts, with (left, right) last, to the microvolts of the noise that each weakens."""
    efforts = np.minimum(efforts, 1.0)
    if settings.law == "balanced":
        efforts = (1 + efforts - efforts[..., ::-1]) / 2
    elif settings.law == "reciprocal":
        efforts = efforts / np.maximum(1 - settings.depth * (1 - efforts), 1e-12)
    return settings.microvolts * (1 - settings.depth * efforts)


class Carrier:
    """White noise whose amplitude falls with a hand's effort.

    Under the linear law a perfect amplitude decoder would give back the Direct Controller's signal.
    The reciprocal law takes the paper's "inversely" at its word. Under the balanced one, rest lies
    midway and a hand also strengthens the other side's noise, which halves the noise at rest.
    """

    def __init__(
        self,
        settings: CarrierSettings,
        block_size: int,
        rng: np.random.Generator,
        hands: Sequence[int] = (0, 0, 0, 1, 1, 1),
    ) -> None:
        """`hands` says which hand weakens each channel: 0 the left, 1 the right."""
        self._settings, self._size, self._rng = settings, block_size, rng
        self._hands = np.array(hands)

    def __call__(self, efforts: np.ndarray) -> np.ndarray:
        """From games by blocks by hands, to games by channels by samples, in microvolts."""
        amplitude = carrier_amplitudes(self._settings, efforts).transpose(0, 2, 1)[:, self._hands]
        noise = self._rng.standard_normal((*amplitude.shape, self._size))
        noise *= amplitude[..., None]
        return noise.reshape(*amplitude.shape[:2], -1)
