"""Direct and the Pseudo-BCI on the white carrier, for many settings: the units of work."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import lru_cache, partial
from itertools import product, zip_longest
from typing import Any, Callable, Hashable, Mapping, NamedTuple, Sequence

import numpy as np

from bcigauge._parallel import run_all
from bcigauge.controllers._hands import CarrierSettings, PowerSettings
from bcigauge.decoders._code import Decoder
from bcigauge.decoders._fitted import fit_on_carrier
from bcigauge.eeg._electrodes import CARRIERS
from bcigauge.formats._parameters import Parameters, Reader, only, overlay
from bcigauge.formats._prm import format_line, parse_lines
from bcigauge.formats._settings import read_settings, setting_names
from bcigauge.host._configuration import GAME_NAMES
from bcigauge.participant._participant import ParticipantSettings
from bcigauge.prediction._decoding import (
    Choice,
    Pipeline,
    Source,
    Window,
    carrier_channels,
    on_white,
    pass_through,
)
from bcigauge.prediction._response import (
    FEW_STEPS,
    STEPS,
    Response,
    settling_blocks,
    smoothed,
    step_response,
)
from bcigauge.prediction._session import Seeds, Session
from bcigauge.prediction._stand_in import WHITE_LEVELS, OnWhite, white_row
from bcigauge.task._settings import CueSettings

BATCH = 32
"""Games in a unit of work. It is fixed, so that the number of workers changes no result."""
CHEAP_SESSIONS = 8
"""Without a carrier a game costs little, so each participant plays this many sessions of it."""
_STAND_IN_SESSIONS, STAND_IN_WIDENING = 4, 1.5
"""A stand-in has an error that all its games share. So its intervals are left about as wide as
those of one session."""
_GAMES_IN_FULL = 8
"""A decoder that is played in full is slow, so its batches are split among the workers."""

OF_DIRECT = [
    *("SamplingRate", "SampleBlockSize", "Rules"),
    *(
        n
        for n in GAME_NAMES
        if n not in ("Cycles", "WarmUpTime", "BreakTime", "FuelDrops", "FlightTime")
    ),
    *(n for n in setting_names(PowerSettings, ParticipantSettings) if n != "SimulatedErd"),
]
_OF_DECODER = [
    *("SamplingRate", "SampleBlockSize", "WindowLength", "LPTimeConstant", "DecoderBand"),
    *setting_names(CarrierSettings),
]


@dataclass(frozen=True, eq=False)
class Setting:
    """One pipeline, with the participant and the game that it is played in."""

    params: Parameters
    choice: Choice = None

    def with_layer(self, layer: Parameters) -> Setting:
        return replace(self, params=overlay(self.params, layer))

    def with_values(self, values: dict[str, Any]) -> Setting:
        return self.with_layer(Parameters.from_values(values))


class Rates(NamedTuple):
    """Bits per minute of each participant."""

    direct: np.ndarray
    pseudo_bci: np.ndarray
    lag_alone: np.ndarray
    """With the pipeline's mean response, but none of its noise."""
    noise_alone: np.ndarray
    """With its noise, but no lag."""
    delay_seconds: float
    stand_in: bool = False

    @property
    def lag(self) -> np.ndarray:
        """Lag's share of the ceiling: the mean of its cost without the noise and with it."""
        return (self.direct - self.lag_alone + self.noise_alone - self.pseudo_bci) / 2


def widened(values: np.ndarray, factor: float) -> np.ndarray:
    """With the same means along the last axis, but intervals that are `factor` times as wide."""
    means = values.mean(axis=-1, keepdims=True)
    return means + factor * (values - means)


def values_of(params: Parameters, names: Sequence[str]) -> dict[str, Any]:
    return {name: parameter.value for name, parameter in only(params, names).items()}


def _lines(params: Parameters, names: Sequence[str]) -> tuple[str, ...]:
    return tuple(map(format_line, only(params, names).values()))


@lru_cache(maxsize=2)
def _shared_session(lines: tuple[str, ...], seeds: Seeds) -> Session:
    """The pipelines of a sweep need the hands' calibration and the cued efforts only once."""
    return Session(parse_lines(lines), seeds)


@lru_cache(maxsize=4)
def _refitted(decoder: Decoder, lines: tuple[str, ...]) -> Pipeline:
    params = parse_lines(lines)
    return Pipeline(params, CARRIERS, fit_on_carrier(decoder, params))


def _pipeline(setting: Setting) -> Pipeline:
    if isinstance(setting.choice, Decoder):
        return _refitted(setting.choice, _lines(setting.params, _OF_DECODER))
    return Pipeline(setting.params, list(carrier_channels(setting.params)))


def _source(setting: Setting) -> Source:
    if isinstance(setting.choice, str):
        return smoothed(partial(pass_through, setting.params), setting.params)
    return smoothed(partial(on_white, _pipeline(setting)), setting.params)


def _response(setting: Setting, seeds: Seeds) -> Response:
    steps = FEW_STEPS if isinstance(setting.choice, Decoder) else STEPS
    blocks = settling_blocks(setting.params)
    response = step_response(_source(setting), blocks, steps, seeds.rng("steps"))
    response.check()
    return response


def _row(setting: Setting, seeds: Seeds, left: int) -> tuple[np.ndarray, Window]:
    pipeline, carrier = _pipeline(setting), read_settings(CarrierSettings, setting.params)
    return white_row(pipeline, carrier, left, seeds.rng("table")), pipeline.window


class _StandIn(NamedTuple):
    source: Source
    response: Response
    delay_seconds: float
    """Of the decoder itself."""


def _stand_in(setting: Setting, seeds: Seeds, measured: Sequence[Any]) -> _StandIn | None:
    """None if it does not answer a step as the decoder does, as when that has a memory."""
    params, (own, *rows) = setting.params, measured
    table = np.array([row for row, _ in rows])
    source = smoothed(OnWhite(rows[0][1], read_settings(CarrierSettings, params), table), params)
    response = step_response(source, settling_blocks(params), STEPS, seeds.rng("steps"))
    delay = own.delay_seconds(Reader(params).block_seconds())
    return _StandIn(source, response, delay) if own.is_like(response) else None


def _direct(params: Parameters, seeds: Seeds) -> np.ndarray:
    session = Session(params, replace(seeds, games=seeds.games * CHEAP_SESSIONS))
    return session.rates([session.direct()]).reshape(-1, seeds.games).mean(axis=0)


def _pseudo_bci(
    setting: Setting, seeds: Seeds, explained: bool, stand_in: _StandIn | None
) -> tuple[np.ndarray, float]:
    """Each controller's rates, and the pipeline's delay."""
    params, sessions = setting.params, CHEAP_SESSIONS if isinstance(setting.choice, str) else 1
    if stand_in:
        (source, response, delay), sessions = stand_in, _STAND_IN_SESSIONS
    else:
        source, response = _source(setting), _response(setting, seeds)
        delay = response.delay_seconds(Reader(params).block_seconds())
    games = replace(seeds, games=seeds.games * sessions)
    shared = _lines(params, [*OF_DIRECT, *setting_names(CueSettings), "BufferLength"])
    session = _shared_session(shared, games).with_pipeline(params)
    controllers = [session.calibrated(source(games.games, seeds.rng("carrier")), response)]
    controllers += session.taken_apart(source, response) if explained else []
    return session.rates(controllers).reshape(-1, sessions, seeds.games).mean(axis=1), delay


@dataclass(frozen=True)
class Simulator:
    participants: int
    seed: int
    jobs: int
    progress: bool = False
    in_full: bool = False
    """Whether no measured response may stand in for a pipeline."""

    def run(self, label: str, work: Mapping[Any, Callable[[], Any]]) -> dict[Any, Any]:
        done = run_all(list(work.values()), self.jobs, label if self.progress else None)
        return dict(zip(work, done))

    def _batches(self, size: int, first_batch: int) -> list[Seeds]:
        return [
            Seeds(self.seed, first_batch + number, min(size, self.participants - first))
            for number, first in enumerate(range(0, self.participants, size))
        ]

    def _stand_ins(
        self, settings: Sequence[Setting], batches: Sequence[Seeds]
    ) -> dict[Setting, list[_StandIn | None]]:
        """One for each batch, for the decoders that they can stand in for."""
        wanted = [s for s in settings if isinstance(s.choice, Decoder) and not self.in_full]
        keys = {s: (s.choice, _lines(s.params, _OF_DECODER)) for s in wanted}
        distinct = {key: setting for setting, key in keys.items()}
        rows = [partial(_row, left=left) for left in range(WHITE_LEVELS)]
        parts: list[Callable[..., Any]] = [_response, *rows]
        work = {
            (key, seeds, part): partial(part, setting, seeds)
            for key, setting in distinct.items()
            for seeds in batches
            for part in parts
        }
        done = self.run("Measuring decoders", work)
        made = {
            key: [_stand_in(setting, b, [done[key, b, part] for part in parts]) for b in batches]
            for key, setting in distinct.items()
        }
        return {setting: made[key] for setting, key in keys.items() if all(made[key])}

    def rates(
        self, settings: Sequence[Setting], *, explained: bool = False, first_batch: int = 0
    ) -> list[Rates]:
        """Each setting's rates. Those with lag or noise alone are NaN, unless `explained`."""
        for setting in settings:
            # Here an error can still name the file that a value came from.
            Session.check(setting.params)
        batches = self._batches(BATCH, first_batch)
        stand_ins = self._stand_ins(settings, batches)
        # The Direct Controller is played once for all settings that leave it unchanged.
        keys = [_lines(setting.params, OF_DIRECT) for setting in settings]
        work: dict[Hashable, Callable[[], Any]] = {}
        parts: dict[Setting, list[Seeds]] = {}
        # The longest first, so that the workers end together.
        for seeds, (key, setting) in product(batches, zip(keys, settings)):
            work[key, seeds] = partial(_direct, setting.params, seeds)
        for setting in sorted(settings, key=lambda one: -settling_blocks(one.params)):
            slow = isinstance(setting.choice, Decoder) and setting not in stand_ins
            apart = self._batches(_GAMES_IN_FULL, first_batch + len(batches))
            parts[setting] = apart if slow else batches
            for seeds, stand_in in zip_longest(parts[setting], stand_ins.get(setting, [])):
                work[setting, seeds] = partial(_pseudo_bci, setting, seeds, explained, stand_in)
        done, found = self.run("Playing", work), []
        for key, setting in zip(keys, settings):
            played, delays = zip(*(done[setting, seeds] for seeds in parts[setting]))
            stood_in = setting in stand_ins
            pseudo, *alone = widened(np.hstack(played), STAND_IN_WIDENING if stood_in else 1)
            lag, noise = alone or np.full((2, len(pseudo)), np.nan)
            direct = np.concatenate([done[key, seeds] for seeds in batches])
            found.append(Rates(direct, pseudo, lag, noise, float(np.mean(delays)), stood_in))
        return found
