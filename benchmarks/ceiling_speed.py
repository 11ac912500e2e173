"""How long `bcigauge ceiling` takes. BCIGAUGE_EARLIER may name another release's checkout, to run
beside this one.

python -m benchmarks.ceiling_speed sweep | riemann | three S001R04.edf S001R08.edf S001R12.edf

Further arguments that start with two dashes, such as --in-full or --jobs=1, go to the command.
"""

from __future__ import annotations

import json
import os
import statistics
import subprocess
import sys
import time
from pathlib import Path
from typing import Any, Iterator, Sequence

_SWEEP = "--sweep=WindowLength=0.25s,0.375s,0.5s,0.75s,1s", "--sweep=ModelOrder=10,20"
_RIEMANN = "--decoder=examples/riemann.py:model"
COMMANDS = {
    "sweep": _SWEEP,
    "riemann": (_RIEMANN,),
    "three": ("--decoder=paper", _RIEMANN, "--decoder=examples/csp.py:model"),
}


def _run(folder: str, arguments: Sequence[str]) -> tuple[float, float, list[Any]]:
    """Seconds on the clock and of all processors, which Windows gives as 0, and the points."""
    command = [sys.executable, "-m", "bcigauge", "ceiling", *arguments, "--json"]
    start, before = time.perf_counter(), sum(os.times()[2:4])
    # An installed package has its bytecode.
    env = {**os.environ, "PYTHONPATH": folder, "PYTHONDONTWRITEBYTECODE": ""}
    output = subprocess.check_output(command, cwd=folder, env=env)
    spent = time.perf_counter() - start, sum(os.times()[2:4]) - before
    return (*spent, json.loads(output)["points"])


def timed(arguments: Sequence[str], repeats: int = 1) -> Iterator[tuple[str, str]]:
    """Each release's time and figures, after a small run that lets it compile."""
    releases = {
        "this release": str(Path(__file__).parents[1]),
        "the other": os.environ.get("BCIGAUGE_EARLIER"),
    }
    for name, folder in releases.items():
        if not folder:
            continue
        _run(folder, ["--participants=2", "--jobs=1"])
        clock, processors, (points, *_) = zip(*(_run(folder, arguments) for _ in range(repeats)))
        seconds = statistics.median(clock)
        figures = "; ".join(
            f"{key} {' '.join(format(point[key], '.1f') for point in points)}"
            for key in ("bits_per_minute", "bci_bits_per_minute")
            if key in points[0]
        )
        for point in points:
            if rates := [f"{own['bits_per_minute']:.1f}" for own in point.get("headroom", ())]:
                figures += f"; headroom {' '.join(rates)}"
        yield (
            f"{len(points)} pipelines, {name}",
            f"{seconds:.1f} s, or {60 * len(points) / seconds:.0f} a minute; "
            f"{statistics.median(processors):.1f} processor s; {figures}",
        )


def sweep() -> Iterator[tuple[str, str]]:
    return timed(_SWEEP, 3)


if __name__ == "__main__":
    part, *rest = sys.argv[1:] or [""]
    if part not in COMMANDS:
        sys.exit(f"The parts are {', '.join(COMMANDS)}.")
    more = [word if word.startswith("--") else f"--eeg={Path(word).resolve()}" for word in rest]
    for what, figure in timed([*COMMANDS[part], *more], 3 if part == "sweep" else 1):
        print(f"{what}: {figure}", flush=True)
