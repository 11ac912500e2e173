"""The parameters of the game and of the calibrations."""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar

from bcigauge.formats._settings import Conflict, setting


def _outside(name: str, low: str, high: str) -> Conflict:
    return Conflict(name, f"must lie between {low} and {high}.", low, high)


@dataclass(frozen=True)
class StaircaseSettings:
    SECTION: ClassVar[str] = "Application:Staircase"

    hit_rate: float = setting(
        "TargetHitRate", 0.65, "hit rate that the staircase seeks", 0.05, 0.95
    )
    step_up: float = setting("StepUp", 1.0, "difficulty that a hit adds", 0.01, 100)
    reversals: int = setting("Reversals", 8, "reversals that end a measurement phase", 1, 1000)
    discarded: int = setting(
        "DiscardedReversals", 2, "first reversals that the MRE leaves out", 0, 999
    )
    max_trials: int = setting(
        "MaxTrials", 80, "trials after which a phase ends as not converged (ours)", 1, 10_000
    )

    def __post_init__(self) -> None:
        if self.discarded >= self.reversals:
            cause = f"must be less than Reversals, {self.reversals}."
            raise Conflict("DiscardedReversals", cause, "Reversals")


@dataclass(frozen=True)
class GeometrySettings:
    SECTION: ClassVar[str] = "Application:Difficulty"

    base_width: float = setting(
        "BaseWidth", 0.2, "cursor width at difficulty 0, in screen widths", 0.001, 0.9
    )
    min_width: float = setting("MinWidth", 0.05, "narrowest cursor", 0.001, 0.9)
    max_width: float = setting("MaxWidth", 0.5, "widest cursor", 0.001, 0.9)
    width_factor: float = setting(
        "WidthFactor", 0.9, "what a unit of difficulty does to the width", 0.1, 0.999
    )
    speed_factor: float = setting(
        "SpeedFactor", 1.1, "what a unit of difficulty does to a drop's speed", 1.001, 10
    )
    fall_seconds: float = setting(
        "FallTime", 2.0, "a drop's fall at difficulty 0 (ours)", 0.01, 600, seconds=True
    )
    min_fall_seconds: float = setting(
        "MinFallTime", 0.125, "fastest fall (ours)", 0.01, 600, seconds=True
    )
    max_fall_seconds: float = setting(
        "MaxFallTime", 12.0, "slowest fall (ours)", 0.01, 600, seconds=True
    )
    drop_width: float = setting("DropWidth", 0.01, "width of a drop or missile (ours)", 0, 0.2)
    catch_fraction: float = setting(
        "CatchFraction", 0.05, "last part of a fall in which a drop is caught (ours)", 0, 0.5
    )

    def __post_init__(self) -> None:
        if not self.min_width <= self.base_width <= self.max_width:
            raise _outside("BaseWidth", "MinWidth", "MaxWidth")
        if not self.min_fall_seconds <= self.fall_seconds <= self.max_fall_seconds:
            raise _outside("FallTime", "MinFallTime", "MaxFallTime")


@dataclass(frozen=True)
class CursorSettings:
    SECTION: ClassVar[str] = "Application:Game"

    speed: float = setting(
        "CursorSpeed", 0.5, "screen widths a second for a control signal of 1 (ours)", 0.001, 100
    )


@dataclass(frozen=True)
class CycleSettings:
    SECTION: ClassVar[str] = "Application:Game"

    cycles: int = setting("Cycles", 3, "game cycles in a run", 1, 200)
    start_difficulty: float = setting(
        "StartDifficulty", 0.0, "difficulty where none is carried over (ours)", -1000, 1000
    )
    fuel_drops: int = setting("FuelDrops", 10, "drops that fill the tank", 1, 1000)
    warm_up_seconds: float = setting(
        "WarmUpTime",
        240.0,
        "longest fueling and flying in a cycle; 0 skips both",
        0,
        3600,
        seconds=True,
    )
    flight_seconds: float = setting(
        "FlightTime", 45.0, "flying that reaches the planet (ours)", 0.1, 3600, seconds=True
    )
    cloud_jump: float = setting(
        "CloudJump", 0.0, "least distance between successive drops (ours)", 0, 0.39, earlier=0.25
    )
    notice_seconds: float = setting(
        "NoticeTime", 2.0, "wait before a phase and after a pause (ours)", 0, 60, seconds=True
    )
    break_seconds: float = setting(
        "BreakTime", 10.0, "break between cycles (ours)", 0, 3600, seconds=True
    )


@dataclass(frozen=True)
class CueSettings:
    SECTION: ClassVar[str] = "Application:Calibration"

    stage: int = setting(
        "CalibrationPhase",
        1,
        "1 records cued trials; 2 also shows the cursor while the Normalizer adapts; 3 measures "
        "the hands' rest and full effort",
        1,
        3,
    )
    trials: int = setting(
        "CalibrationTrials", 40, "cued trials, half of them for each hand", 2, 1000
    )
    cue_seconds: float = setting("CueTime", 6.0, "length of a cue", 0.1, 600, seconds=True)
    rest_seconds: float = setting(
        "RestTime", 2.0, "rest before and after each cue", 0.1, 600, seconds=True
    )
    cursor_from: int = setting(
        "CursorFromTrial", 6, "first trial of phase 2 that shows the cursor", 1, 1000
    )

    def __post_init__(self) -> None:
        if self.trials % 2:
            raise Conflict("CalibrationTrials", f"is {self.trials}, but must be even.")


@dataclass(frozen=True)
class ComparisonSettings:
    SECTION: ClassVar[str] = "Application:Comparison"

    seconds: float = setting(
        "ComparisonTime", 1200.0, "how long drops fall in all, rests aside", 1, 86_400, seconds=True
    )
    turn_drops: int = setting("TurnDrops", 6, "drops in one pipeline's turn", 1, 1000)
    part_seconds: float = setting(
        "TimeBetweenRests", 180.0, "play between two rests of BreakTime", 1, 86_400, seconds=True
    )
