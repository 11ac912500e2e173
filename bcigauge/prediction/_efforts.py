"""From the screen to the hands' efforts, for many games and blocks at once."""

from __future__ import annotations

import math
from typing import Callable, Iterator

import numpy as np

from bcigauge.controllers._follow import follow_rate
from bcigauge.controllers._hands import PowerMeter, PowerSettings
from bcigauge.controllers._scale import HandScale
from bcigauge.filters._spectra import tuned_path
from bcigauge.formats._parameters import Parameters, Reader
from bcigauge.formats._settings import read_settings
from bcigauge.participant._body import Shaking, hand_efforts
from bcigauge.participant._participant import Participants, ParticipantSettings, View

Efforts = Callable[[View, np.ndarray, np.ndarray], np.ndarray]
"""From the screen, the motor noise and which games still play, to games by blocks by (left, right).
The other games' efforts are not used."""
_CALLS_AHEAD = 64


class Hands:
    def __init__(self, params: Parameters) -> None:
        read = Reader(params)
        self._shaking = Shaking(read.sampling_rate(), read.block_size())
        self._meter = PowerMeter(read_settings(PowerSettings, params), read.block_seconds())
        self._strengths = read_settings(ParticipantSettings, params).strengths

    def __call__(self, efforts: np.ndarray, common: float = 0.0) -> np.ndarray:
        """From signed efforts, games by blocks, to games by blocks by hands, in g squared."""
        signal = self._shaking(self._strengths * hand_efforts(efforts, common))
        return self._meter(signal, efforts.shape[1])


def plain_efforts(params: Parameters, participants: Participants, scale: HandScale) -> Efforts:
    hands, common = Hands(params), read_settings(ParticipantSettings, params).both_hands
    return lambda view, noise, playing: scale.efforts(hands(participants(view, noise), common))


def _moments(shaking: Shaking, blocks: int) -> Iterator[np.ndarray]:
    """Those of so many blocks at a time. They are made ahead, since a call costs more than they."""
    while True:
        ahead = shaking.moments(_CALLS_AHEAD * blocks).reshape(2, 3, _CALLS_AHEAD, blocks)
        yield from ahead.transpose(2, 0, 1, 3).copy()


class TunedEfforts:
    """As `plain_efforts` in a measurement phase, for `blind_blocks` blocks at a time."""

    def __init__(self, params: Parameters, participants: Participants, scale: HandScale) -> None:
        from bcigauge.prediction._effort_numba import kernel

        read, power = Reader(params), read_settings(PowerSettings, params)
        shaking = Shaking(read.sampling_rate(), read.block_size())
        self._kernel, self._moments = kernel, _moments(shaking, participants.blind_blocks)
        self._to_come, self._steering, motor = participants.tables()
        games, memory = self._to_come.shape
        self._scale = np.stack([scale.rest, scale.full], axis=1).reshape(games, 2, 2)
        settings = read_settings(ParticipantSettings, params)
        self._constants = np.array(
            [
                *settings.strengths,
                settings.both_hands,
                *motor,
                follow_rate(read.block_seconds(), power.gravity_seconds),
                follow_rate(read.block_seconds(), power.smoothing_seconds),
                1 if scale.limited else math.inf,
                False,  # Whether gravity has had its first value.
            ]
        )
        self._commands = np.zeros((games, memory + participants.blind_blocks))
        self._state = np.zeros((games, 10))
        """How far the drop had fallen, the muscle, each hand's power, and each axis's gravity."""

    def __call__(self, view: View, noise: np.ndarray, playing: np.ndarray) -> np.ndarray:
        seen, efforts = np.empty((4, *noise.shape)), np.zeros((*noise.shape, 2))
        seen[0], seen[1], seen[2], seen[3] = view.cursor, view.target, view.cloud, view.fallen
        self._kernel(
            np.flatnonzero(playing),
            *(seen, np.ascontiguousarray(noise), self._to_come, self._steering),
            *(next(self._moments), self._scale, self._constants),
            *(self._commands, self._state, efforts),
        )
        self._constants[-1] = True
        return efforts


def efforts_of(params: Parameters, participants: Participants, scale: HandScale) -> Efforts:
    return (TunedEfforts if tuned_path() else plain_efforts)(params, participants, scale)
