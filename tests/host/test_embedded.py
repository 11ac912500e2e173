import json
import re

import numpy as np
import pytest

from bcigauge import read_dat, replay
from bcigauge.rerun._replay import replay_game
from tests.games import floats, record

PROBE = """
import json, numpy

class Bci{kind}(BciGeneric{kind}):
    def note(self, hook, *facts):
        with open({log!a}, "a") as log:
            print(json.dumps(["{kind}", hook, *facts]), file=log)

    def Construct(self):
        self.note("Construct", "__file__" in globals())
        return ["Test list Empty= 0"], ["{kind}Count 8 0 0 0", "{kind}Saw 8 0 0 0"]

    def Preflight(self, props):
        self.note("Preflight", self.params["SamplingRate"], self.params["Empty"])

    def Initialize(self, in_dim, out_dim): self.note("Initialize", in_dim)
    def StartRun(self): self.note("StartRun")
    def StopRun(self): self.note("StopRun")
    def Halt(self): self.note("Halt")
    def Destruct(self): self.note("Destruct")

    def Process(self, signal):
        count = self.states["{kind}Count"]
        if not count:
            types = type(signal).__name__, type(count).__name__
            self.note("Process", *types, self.states["Missing"])
        self.states["{kind}Count"] = count + 1
        self.states["{kind}Saw"] = self.states["{other}Count"]
        if "{kind}" == "Application" and count == 3:
            self.states["Running"] = 0
        return numpy.full(signal.shape, 0.1)
"""


@pytest.fixture
def probed(cli, tmp_path):
    log = tmp_path / "log"
    for kind, other in (("Source", "Application"), ("Application", "Source")):
        (tmp_path / f"Bci{kind}.py").write_text(PROBE.format(kind=kind, other=other, log=str(log)))
    modules = ("PythonSource", "DummySignalProcessing", "PythonApplication")
    (tmp_path / "a.bat").write_text("".join(f"start executable {name}\n" for name in modules))
    result = cli("run", tmp_path / "a.bat", "--headless", "--out", tmp_path)
    assert result.exit_code == 0, result.stderr
    return [json.loads(line) for line in log.read_text().splitlines()], read_dat(
        tmp_path / "Name001" / "NameS001R01.dat"
    )


def test_hook_order_and_types_are_bcpy2000s(probed):
    hooks = [
        ["Construct", False],
        ["Halt"],
        ["Preflight", "256Hz", ""],
        ["Initialize", [1, 8]],
        ["StartRun"],
    ]
    hooks += [["Process", "matrix", "uint32", None], ["StopRun"], ["Halt"], ["Destruct"]]
    expected = [[kind, *hook] for hook in hooks for kind in ("Source", "Application")]
    # The source also gets a block while the system rests, before StartRun.
    expected.insert(8, expected[10])
    assert probed[0] == expected


def test_the_applications_states_are_stored_a_block_late(probed):
    # As in a loop that BCI2000 3.6 recorded: the last block's write is lost.
    states = {name: values[::8].tolist() for name, values in probed[1].states.items()}
    assert states["SourceCount"] == [1, 2, 3, 4]
    assert (
        states["ApplicationCount"]
        == states["ApplicationSaw"]
        == states["SourceSaw"]
        == [0, 1, 2, 3]
    )
    assert set(probed[1].signal.ravel()) == {float(np.float32(0.1))}


def test_every_recording_of_a_session_replays_to_its_control_signal_and_trials(session_folder):
    games = 0
    for path in session_folder.glob("*.dat"):
        recording = read_dat(path)
        received = floats(recording.states["ControlSignal"][8::8])
        np.testing.assert_allclose(
            replay(path, spectrum=False)["control"][:-1, 0], received, 1e-5, 1e-5
        )
        if "Cycles" in recording.params:
            replayed, recorded = replay_game(recording)
            np.testing.assert_array_equal(replayed, recorded)
            games += len(recorded) > 10
    assert games == 4


def test_the_same_seed_gives_the_same_recording_and_each_run_a_new_game(tmp_path):
    paths = [record("Direct", tmp_path / name) for name in "aba"] + [
        record("Direct", tmp_path / "c", Seed=2)
    ]
    first, same, next_run, other = (read_dat(path) for path in paths)
    np.testing.assert_array_equal(first.signal, same.signal)
    np.testing.assert_equal(dict(first.states), dict(same.states))
    assert paths[2].name == "NameS001R02.dat"
    assert len({r.states["TargetX"][200] for r in (first, next_run, other)}) == 3


def test_the_mre_is_carried_within_a_condition_and_a_subject(tmp_path):
    def played(batch, **values):
        states = read_dat(record(batch, tmp_path, Reversals=3, **values)).states
        return floats(states["Difficulty"][8]), floats(states["Mre"][-1])

    _, first = played("Direct", SubjectName="A")
    start, second = played("Direct", SubjectName="A")
    assert start == first != 0
    assert played("Direct", SubjectName="A", SubjectSession="002")[0] == second
    assert played("PseudoBCI", SubjectName="A", SubjectSession="002")[0] == 0
    assert played("Direct", SubjectName="A0", SubjectSession="03")[0] == 0
    assert played("Direct", SubjectName="A", CarryDifficulty=0)[0] == 0


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["BCI"], "gUSBampSource runs inside BCI2000 alone"),
        (["Keyboard"], "leave out --headless"),
        (["Nope"], "no such batch file.* Direct"),
        (["Baseline"], "PlaybackFiles is empty"),
        (
            ["Direct", "--input", "lsl"],
            "--input: InputDevice is lsl, but the direct condition takes",
        ),
        (["Direct_WithEEG", "--input", "simulated"], "no state Wiimote1AccelX"),
        (
            ["Keyboard", "--input", "simulated", "--set", "Condition=bci"],
            "this batch file plays direct",
        ),
        (
            ["Direct", "--input", "simulated", "--set", "TargetHitRate=2"],
            "--set: TargetHitRate is 2, but must be from",
        ),
        (
            ["Direct", "--input", "simulated", "--set", "MinWidth=0.3"],
            r"BaseWidth must lie between .* MinWidth is 0.3 \(--set\)",
        ),
        (["Direct", "--input", "simulated", "--subject", "../x"], "cannot be part of a file name"),
    ],
)
def test_mistakes_are_named_and_record_nothing(cli, tmp_path, arguments, cause):
    result = cli("run", *arguments, "--headless", "--out", tmp_path / "data")
    assert result.exit_code == 1
    assert re.search(cause, result.stderr)
    assert not list(tmp_path.rglob("*.dat"))
