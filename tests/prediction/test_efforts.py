import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bcigauge.controllers._scale import HandScale
from bcigauge.formats._parameters import Parameters
from bcigauge.participant._participant import Participants, ParticipantSettings, Practice, View
from bcigauge.prediction._efforts import TunedEfforts, plain_efforts
from bcigauge.task._scene import Phase

pytest.importorskip("numba")


@given(
    seed=st.integers(0, 2**32),
    rate=st.sampled_from([160, 256, 500]),
    reaction=st.floats(0, 0.5),
    skill=st.floats(0.2, 5),
    smoothing=st.sampled_from([0, 0.05, 0.3]),
    limited=st.booleans(),
    both=st.sampled_from([0, 0.3, 0.8]),
)
def test_the_tuned_efforts_are_the_plain_ones(
    seed, rate, reaction, skill, smoothing, limited, both
):
    rng, settings = np.random.default_rng(seed), ParticipantSettings(skill, reaction)
    values = {"SamplingRate": rate, "SampleBlockSize": 8, "PowerSmoothing": f"{smoothing}s"}
    values["SimulatedBothHands"] = both
    params = Parameters.from_values({**values, "SimulatedVigor": 2, "SimulatedLeftStrength": 0.7})
    practices = [Practice(*rng.uniform([0.5, 0, 0], [1.5, 0.5, 1])) for _ in range(3)]
    scale = HandScale(rng.uniform(0, 0.1, (3, 1, 2)), rng.uniform(0.5, 2, (3, 1, 2)), 1, limited)
    minds = [Participants(settings, practices, 8 / rate, 0.5) for _ in range(2)]
    plain, tuned = plain_efforts(params, minds[0], scale), TunedEfforts(params, minds[1], scale)
    shape, view = (3, minds[0].blind_blocks), View()
    for step in range(12):
        noise = rng.normal(size=shape)
        playing = np.array([True, step < 8, True])
        found, expected = tuned(view, noise, playing), plain(view, noise, playing)
        np.testing.assert_allclose(found[playing], expected[playing], atol=1e-6)
        fallen = (step * shape[1] + np.arange(shape[1]) + [[0], [7], [13]]) % 21 / 20
        cursor, target, cloud = rng.uniform(0.4, 0.6, (3, *shape))
        view = View(Phase.MEASUREMENT, 0, cursor, 0.2, target, fallen, cloud)
