"""Simulated sessions of a batch of participants, with the modules' own hands and filters.

Only the host is left out. A participant sees the screen late, so its efforts for that many blocks
are known at once, and every stage takes those blocks, of all games, in one array.
"""

from __future__ import annotations

import copy
import math
from dataclasses import dataclass, replace
from typing import Sequence

import numpy as np

from bcigauge.controllers._hands import PowerSettings
from bcigauge.controllers._noise import BLOCKS_AT_ONCE
from bcigauge.controllers._scale import HandScale, measure_hands
from bcigauge.filters._ar import in_blocks
from bcigauge.filters._control import ControlStage
from bcigauge.formats._parameters import Parameters, Reader, overlay
from bcigauge.formats._prm import read_prm
from bcigauge.formats._settings import read_settings, rule_set
from bcigauge.host._shipped import shipped_prm
from bcigauge.participant._participant import (
    Participants,
    ParticipantSettings,
    Practice,
    View,
    motor_drift,
    practiced,
)
from bcigauge.prediction._decoding import CUE_STATES, Decode, Filtered, Source
from bcigauge.prediction._efforts import Hands, efforts_of
from bcigauge.prediction._games import Games
from bcigauge.prediction._response import BULK_BLOCKS, Response, Undelayed, in_bulk, resting_noise
from bcigauge.study._trials import Trial
from bcigauge.task._cues import cue_order
from bcigauge.task._game import GameRules
from bcigauge.task._scene import Phase
from bcigauge.task._settings import CueSettings

PRACTICE_PHASES, SCORED_PHASES = 1, 3
"""An unscored phase finds the level, as the last session's MRE would."""
_NOISE_BLOCKS = 2**13
"""Of motor noise: a power of two. Each game has its own, so that the games are independent."""


@dataclass(frozen=True)
class Seeds:
    """What is random in one batch of games. Conditions with equal seeds are paired."""

    seed: int
    batch: int
    games: int

    def rng(self, purpose: str) -> np.random.Generator:
        return np.random.default_rng([self.seed, self.batch, *purpose.encode()])


@dataclass(frozen=True)
class Controller:
    """A calibrated way from efforts to the control signal, and what practice teaches of it."""

    control: Decode
    practices: list[Practice]


class Session:
    """A batch of participants with calibrated hands, who can calibrate and play any pipeline."""

    def __init__(self, params: Parameters, seeds: Seeds) -> None:
        self._params, self._seeds = params, seeds
        self._rules, self._block = GameRules.read(params), Reader(params).block_seconds()
        self._settings = read_settings(ParticipantSettings, params)
        white = seeds.rng("motor").standard_normal((seeds.games, _NOISE_BLOCKS))
        self._noise = motor_drift(self._block).of_rows(white.reshape(-1, BLOCKS_AT_ONCE))
        self._noise_starts = _NOISE_BLOCKS * np.arange(seeds.games)[:, None]
        self._scale = self._calibrated_hands()
        self._second: tuple[np.ndarray, np.ndarray] | None = None

    @staticmethod
    def check(params: Parameters) -> None:
        Reader(params).block_seconds()
        in_blocks(Reader(params), "BufferLength")
        GameRules.read(params)
        for settings in (ParticipantSettings, PowerSettings, CueSettings):
            read_settings(settings, params)

    def _motor_noise(self, places: np.ndarray) -> np.ndarray:
        """`places` is games by blocks, and may hold all games several times over."""
        own = places.reshape(-1, self._seeds.games, places.shape[1]) & (_NOISE_BLOCKS - 1)
        own += self._noise_starts
        return self._noise.take(own).reshape(places.shape)

    def _participants(self, practices: Sequence[Practice]) -> Participants:
        return Participants(self._settings, practices, self._block, self._rules.cursor.speed)

    def _cued(self, settings: CueSettings, purpose: str) -> tuple[np.ndarray, np.ndarray]:
        """Each block's cue, and the hands' power."""
        rng, games = self._seeds.rng(purpose), self._seeds.games
        lengths = [
            max(round(s / self._block), 1) for s in (settings.rest_seconds, settings.cue_seconds)
        ]
        order = [code for cue in cue_order(settings, rng) for code in (0, cue)]
        cues = np.repeat([*order, 0], [*lengths * settings.trials, lengths[0]])
        participants, hands = self._participants([Practice()] * games), Hands(self._params)
        seen = np.pad(cues, (participants.blind_blocks - 1, 0))[: len(cues)]
        places = rng.integers(_NOISE_BLOCKS, size=(games, 1)) + np.arange(len(cues))
        noise = self._motor_noise(places)
        parts = [slice(n, n + BULK_BLOCKS) for n in range(0, len(cues), BULK_BLOCKS)]
        powers = [hands(participants(View(Phase.CUE, seen[p]), noise[:, p])) for p in parts]
        return cues, np.concatenate(powers, axis=1)

    def _calibrated_hands(self) -> HandScale:
        """Each participant's scale of effort. Rule set 1 does not measure it."""
        given, games = read_settings(PowerSettings, self._params).scale, self._seeds.games
        scales = [given] * games
        if rule_set(self._params) > 1:
            own = overlay(self._params, read_prm(shipped_prm("CalibrationHands")))
            cues, power = self._cued(read_settings(CueSettings, own), "hands")
            scales = [measure_hands(one, cues, self._block, limited=given.limited) for one in power]
        rest, full, gain, _ = (np.array(field)[:, None] for field in zip(*scales))
        return HandScale(rest, full, gain, given.limited)

    def direct(self) -> Controller:
        scale = self._scale
        practices = [Practice()] * self._seeds.games
        return Controller(lambda efforts, playing: scale.direct(efforts), practices)

    def with_pipeline(self, params: Parameters) -> Session:
        """The same participants. `params` must not change them, the game or calibration II."""
        self._second_calibration()
        other = copy.copy(self)
        other._params = params
        return other

    def _second_calibration(self) -> tuple[np.ndarray, np.ndarray]:
        """The cues and efforts of calibration II's last trials, which the Normalizer ends on."""
        if self._second is None:
            settings = read_settings(CueSettings, self._params)
            held = in_blocks(Reader(self._params), "BufferLength") * self._block
            trials = min(settings.trials, 2 * math.ceil(held / settings.cue_seconds))
            cues, power = self._cued(replace(settings, trials=trials), "calibration")
            self._second = cues, self._scale.efforts(power)
        return self._second

    def calibrated(self, decode: Decode, response: Response, *, late: bool = True) -> Controller:
        """The controller after calibration II. `decode` has LPFilter in it, and gives this
        `response`, or with `late` false the same at once."""
        cues, efforts = self._second_calibration()
        unsmoothed = overlay(self._params, Parameters.from_values({"LPTimeConstant": 0}))
        stage = ControlStage(Reader(unsmoothed), list(CUE_STATES), 1, self._seeds.games)
        output = in_bulk(decode, efforts)[..., None]
        # Only the last update counts, so `Feedback` stays on until the last cue has ended.
        until_last = np.arange(len(cues)) <= np.flatnonzero(cues)[-1]
        stage(output, {"Feedback": until_last, "TargetCode": cues})
        stage.normalizer.adapting = False
        idle = dict.fromkeys(CUE_STATES, 0)
        lag = response.lag_seconds(self._block) if late else (0.0, 0.0)
        practice = practiced(self._settings, cues, stage(output, idle)[..., 0], lag, self._block)
        return Controller(
            lambda efforts, playing: stage(decode(efforts, playing)[..., None], idle)[..., 0],
            [practice if response.clear else Practice()] * self._seeds.games,
        )

    def taken_apart(self, source: Source, response: Response) -> list[Controller]:
        """The pipeline with its mean response but no noise, and with its noise but no lag."""
        games, rng = self._seeds.games, self._seeds.rng("noise")
        undelayed = Undelayed(response, resting_noise(source, self._params, rng), games, rng)
        noiseless = replace(response, centre=0.0, amplitude=1.0)
        return [
            self.calibrated(Filtered(response.taps, games), noiseless),
            self.calibrated(undelayed, response, late=False),
        ]

    def _played(self, controllers: Sequence[Controller]) -> Games:
        """All controllers' games, with the same drops and the same motor noise in each trial."""
        count, copies = self._seeds.games, len(controllers)
        seeds = self._seeds.rng("games").integers(2**32, size=count).tolist() * copies
        games = Games(self._rules, self._block, seeds, PRACTICE_PHASES + SCORED_PHASES)
        participants = self._participants([p for c in controllers for p in c.practices])
        rest, full = (np.tile(level, (copies, 1, 1)) for level in self._scale[:2])
        of_hands = efforts_of(
            self._params, participants, self._scale._replace(rest=rest, full=full)
        )
        parts = [slice(n * count, (n + 1) * count) for n in range(copies)]
        view, clock = View(), np.zeros((len(seeds), participants.blind_blocks), int)
        while games.playing.any():
            efforts = of_hands(view, self._motor_noise(clock), games.playing)
            control = [
                controller.control(efforts[part], games.playing[part])
                if games.playing[part].any()
                else np.zeros((count, efforts.shape[1]))
                for controller, part in zip(controllers, parts)
            ]
            view, clock = games.step(np.concatenate(control))
        return games

    def trials(self, controllers: Sequence[Controller]) -> list[list[Trial]]:
        """The scored trials of each controller's games."""
        return self._played(controllers).trials(PRACTICE_PHASES + 1)

    def rates(self, controllers: Sequence[Controller]) -> np.ndarray:
        """Bits per minute above exact chance: controllers by games."""
        return self._played(controllers).rates(PRACTICE_PHASES + 1).reshape(len(controllers), -1)
