"""A decoder's measured response on the white carrier, and the progress of the work."""

import numpy as np
import pytest

from bcigauge.controllers._hands import CarrierSettings
from bcigauge.decoders._code import load_decoder
from bcigauge.prediction._conditions import Setting, Simulator
from bcigauge.prediction._pipeline import for_the_carrier
from bcigauge.prediction._session import Seeds, Session

WINDOW = 64
"""Samples in a quarter of a second."""


class Power:
    part = slice(None)

    def fit(self, windows, labels):
        pass

    def decision_function(self, windows):
        power = np.square(windows[..., self.part]).sum(axis=2)
        return np.log(power[:, :3].sum(axis=1) / power[:, 3:].sum(axis=1))


def stand_ins(decoder):
    setting = Setting(for_the_carrier([]), load_decoder(decoder))
    setting = setting.with_values({"WindowLength": "0.25s"})
    return Simulator(2, 0, 1)._stand_ins([setting], [Seeds(0, 0, 2)]).get(setting)


def test_a_response_has_the_decoders_mean_and_noise():
    ((source, *_),) = stand_ins(Power())
    efforts = np.broadcast_to([0.0, 0.5], (64, 64, 2))
    output = source(64, np.random.default_rng(0))(efforts, None)[:, 16:]
    # The logarithm of a ratio of two chi-squared sums, each of 3 windows' samples.
    assert output.mean() == pytest.approx(-2 * np.log(1 - CarrierSettings().depth / 2), abs=0.03)
    assert output.std() == pytest.approx(np.sqrt(4 / (3 * WINDOW)), rel=0.1)


def test_none_stands_in_for_a_decoder_that_heeds_a_part_of_its_window():
    class Hasty(Power):
        part = slice(-WINDOW // 4, None)

    assert stand_ins(Hasty()) is None


def test_each_participant_has_motor_noise_of_their_own():
    session = Session(for_the_carrier([]), Seeds(0, 0, 2))
    one, other = session._motor_noise(np.tile(np.arange(8192), (2, 1)))
    at_any_shift = np.fft.irfft(np.fft.rfft(one) * np.fft.rfft(other).conj()) / len(one)
    assert np.abs(at_any_shift).max() < 0.3 < one.var()
