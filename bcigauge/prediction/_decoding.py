"""What lies between the hands and the Normalizer, for a batch of games.

Each takes efforts, games by blocks by (left, right), and gives its output, games by blocks.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Callable, ClassVar, NamedTuple, Sequence, Union

import numpy as np

from bcigauge.controllers._eeg_carrier import Contrast, EegCarrier
from bcigauge.controllers._follow import Follower
from bcigauge.controllers._hands import Carrier, CarrierSettings
from bcigauge.decoders._code import Decoder
from bcigauge.decoders._fitted import Fitted, Running
from bcigauge.decoders._windows import BandPass
from bcigauge.filters._ar import read_ar_settings
from bcigauge.filters._chain import Chain
from bcigauge.formats._parameters import Parameters, Reader
from bcigauge.formats._settings import read_settings, setting
from bcigauge.participant._emitter import TrialEmitter

PASS_THROUGH = "pass-through"
Choice = Union[Decoder, str, None]
"""A user's decoder, `PASS_THROUGH`, or None for the built-in chain."""
Decode = Callable[[np.ndarray, np.ndarray], np.ndarray]
"""The second argument says which games are still playing; the others' output is not used."""
Source = Callable[[int, np.random.Generator], Decode]
"""Makes a `Decode` for so many games."""
CUE_STATES = ("Feedback", "TargetCode")
_WINDOWS_AT_ONCE = 512


@dataclass(frozen=True)
class PassThroughSettings:
    SECTION: ClassVar[str] = "Filtering:Prediction"
    delay_seconds: float = setting(
        "PassThroughDelay",
        0.0,
        "a pure delay, for `ceiling` with pass-through",
        0,
        10,
        seconds=True,
    )
    noise: float = setting(
        "PassThroughNoise", 0.0, "noise that it adds, smooth over 0.2 s; full effort is 1", 0, 100
    )


def difference(efforts: np.ndarray) -> np.ndarray:
    return efforts[..., 1] - efforts[..., 0]


class Filtered:
    """The hands' signal through a linear filter, with no noise."""

    def __init__(self, taps: np.ndarray, games: int) -> None:
        self._taps, self._past = taps, np.zeros((games, len(taps) - 1))
        self._matrices: dict[int, np.ndarray] = {}

    def __call__(self, efforts: np.ndarray, playing: np.ndarray) -> np.ndarray:
        return self.of(difference(efforts))

    def of(self, values: np.ndarray) -> np.ndarray:
        """Any signal, games by blocks."""
        blocks, taps = values.shape[1], self._taps
        if blocks not in self._matrices:
            rows = [np.pad(taps[::-1], (block, blocks - 1 - block)) for block in range(blocks)]
            self._matrices[blocks] = np.array(rows).T
        joined = np.concatenate([self._past, values], axis=1)
        self._past = joined[:, blocks:]
        return joined @ self._matrices[blocks]


def pass_through(params: Parameters, games: int, rng: np.random.Generator) -> Decode:
    """A perfect decoder: the hands' signal with no carrier and no window."""
    settings, block = read_settings(PassThroughSettings, params), Reader(params).block_seconds()
    delayed = Filtered(np.eye(round(settings.delay_seconds / block) + 1)[-1], games)
    smooth = Follower(block, 0.2)
    spread = settings.noise * np.sqrt(2 / smooth.rate - 1)
    return lambda efforts, playing: (
        delayed(efforts, playing) + spread * smooth(rng.standard_normal(efforts.shape[:2]))
    )


def carrier_channels(params: Parameters) -> dict[str, int]:
    """The classifier's channels, each with the hand that weakens it: the left a positive one."""
    weights: dict[str, float] = {}
    for channel, _, _, weight in Reader(params).rows("Classifier"):
        weights[channel] = weights.get(channel, 0.0) + float(weight)
    return {channel: int(weight < 0) for channel, weight in weights.items()}


class Window(NamedTuple):
    """How a pipeline weighs time."""

    taps: np.ndarray
    """The share that each earlier block has in the power of a window, after the band-pass."""
    strides_a_block: float


@dataclass(frozen=True, eq=False)
class Pipeline:
    """The built-in chain, or a fitted decoder, for a signal with these channels."""

    params: Parameters
    names: Sequence[str]
    fitted: Fitted | None = None

    @cached_property
    def sampling_rate(self) -> float:
        return Reader(self.params).sampling_rate()

    @cached_property
    def block_size(self) -> int:
        return Reader(self.params).block_size()

    @property
    def block_seconds(self) -> float:
        return self.block_size / self.sampling_rate

    @cached_property
    def _samples(self) -> int:
        fitted = self.fitted
        return fitted.windowing.samples if fitted else read_ar_settings(Reader(self.params)).window

    @property
    def stride(self) -> int:
        """The samples between two outputs of `over`. Windows that overlap by half weigh all
        samples alike, and so have all of a decoder's slow noise."""
        return max(self._samples // 2, 1) if self.fitted else self.block_size

    @cached_property
    def window(self) -> Window:
        pulse = np.eye(1, 2 + round(2 * self.sampling_rate), 1)[None]
        energy = (BandPass(self.fitted.windowing)(pulse) if self.fitted else pulse)[0, 0, 1:] ** 2
        arrived = np.cumsum(np.convolve(energy, np.ones(self._samples)))
        rise = arrived[self.block_size - 1 :: self.block_size] / arrived[-1]
        taps = np.diff(np.append(rise[rise < 0.999], 1), prepend=0)
        return Window(taps, self.block_size / self.stride)

    def running(self, games: int, step: int = 0, *, white: bool = False) -> Chain | Running:
        if self.fitted:
            return Running(self.fitted, step or self.block_size)
        return Chain(self.params, self.names, CUE_STATES, games=games, white=white)

    def over(self, loop: np.ndarray) -> np.ndarray:
        """The output after each `stride` of a signal, channels by samples, that goes round."""
        stride, worker = self.stride, self.running(1, self.stride)
        filling = 1 + (self._samples + round(self.sampling_rate)) // stride
        samples = np.arange(-filling * stride, max(loop.shape[1] // stride, 1) * stride)
        signal = loop.take(samples, axis=1, mode="wrap")[None]
        parts = range(0, len(samples), _WINDOWS_AT_ONCE * stride)
        outputs = [_outputs(worker, signal[..., n : n + parts.step]) for n in parts]
        return np.hstack(outputs)[0, filling:]


def _outputs(worker: Chain | Running, signal: np.ndarray) -> np.ndarray:
    if isinstance(worker, Chain):
        whole = len(worker.inputs) == signal.shape[1]
        return worker.classify(signal if whole else signal[:, worker.inputs])[1][..., 0]
    return worker(signal)


class _Thinning:
    """Leaves out the games that have finished, since signal processing is what takes the time."""

    def __init__(
        self, signal: Callable[[np.ndarray, np.ndarray], np.ndarray], worker: Chain | Running
    ) -> None:
        self._signal, self._worker = signal, worker
        self._kept: np.ndarray | None = None

    def __call__(self, efforts: np.ndarray, playing: np.ndarray) -> np.ndarray:
        output = np.zeros(efforts.shape[:2])
        if self._kept is None:
            self._kept = np.arange(len(efforts))
        going = playing[self._kept]
        if not going.all():
            self._kept = self._kept[going]
            self._worker.keep(going)
        if len(self._kept):
            signal = self._signal(efforts[self._kept], self._kept)
            output[self._kept] = _outputs(self._worker, signal)
        return output


def on_white(pipeline: Pipeline, games: int, rng: np.random.Generator) -> Decode:
    settings, size = read_settings(CarrierSettings, pipeline.params), pipeline.block_size
    hands = [0, 0, 0, 1, 1, 1] if pipeline.fitted else carrier_channels(pipeline.params).values()
    carrier = Carrier(settings, size, rng, list(hands))
    return _Thinning(lambda efforts, kept: carrier(efforts), pipeline.running(games, white=True))


def on_eeg(
    pipeline: Pipeline, learned: Contrast, contrast: float, games: int, rng: np.random.Generator
) -> Decode:
    carriers = [EegCarrier(learned, contrast, pipeline.block_size, rng) for _ in range(games)]

    def carry(efforts: np.ndarray, kept: np.ndarray) -> np.ndarray:
        return np.vstack([carriers[game](own[None]) for game, own in zip(kept, efforts)])

    return _Thinning(carry, pipeline.running(games))


def on_trials(
    pipeline: Pipeline, pools: Sequence[Sequence[np.ndarray]], games: int, rng: np.random.Generator
) -> Decode:
    """A person's own left and right trials, as the participant's intention leans."""
    rate, size = pipeline.sampling_rate, pipeline.block_size
    emitters = [TrialEmitter(pools, rate, size, rng) for _ in range(games)]

    def emit(efforts: np.ndarray, kept: np.ndarray) -> np.ndarray:
        leanings = zip(kept.tolist(), difference(efforts).tolist())
        return np.array([np.hstack([emitters[game](e) for e in own]) for game, own in leanings])

    return _Thinning(emit, pipeline.running(games))
