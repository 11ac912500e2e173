"""From the screen to the hands' efforts in a measurement phase: the tuned copy of `Participants`,
`Shaking`, `PowerMeter` and `HandScale` in turn. A property test holds the two equal."""

from __future__ import annotations

import math
from typing import Any

import numba

from bcigauge.filters._ar_numba import compiled


def _efforts(
    playing: Any,
    seen: Any,
    noise: Any,
    to_come: Any,
    steering: Any,
    ellipse: Any,
    scale: Any,
    constants: Any,
    commands: Any,
    state: Any,
    efforts: Any,
) -> None:
    """`TunedEfforts` says what the arrays hold. The last three are written to."""
    both, at_rest, with_effort, muscle_rate, gravity_rate, power_rate, most, started = constants[2:]
    blocks, memory = noise.shape[1], to_come.shape[1]
    # A game's blocks wait for each other, so the processor gets the other games in between.
    for block in range(blocks):
        for game in playing:
            own, past = state[game], commands[game]
            fallen = seen[3, game, block]
            landed = 1 - fallen <= (fallen - own[0]) * steering[game, 1] or fallen == 0
            own[0] = fallen
            gap = seen[2 if landed else 1, game, block] - seen[0, game, block]
            for back in range(memory):
                gap -= to_come[game, back] * past[block + back]
            command = past[memory + block] = min(max(gap * steering[game, 0], -1.0), 1.0)
            jolt = (at_rest + with_effort * abs(command)) * noise[game, block]
            own[1] += muscle_rate * (command + jolt - own[1])
            added = max(min(both - abs(own[1]) / 2, 1 - abs(own[1])), 0.0)
            for hand in range(2):
                asked, power = constants[hand] * (max((2 * hand - 1) * own[1], 0.0) + added), 0.0
                for axis in range(3):
                    swing, down = math.sqrt(asked) * ellipse[0, axis, block], axis == 2
                    square = asked * ellipse[1, axis, block] + down * (2 * swing + 1)
                    mean, place = swing + down, 4 + 3 * hand + axis
                    before = own[place] if started or block else mean
                    own[place] = before + gravity_rate * (mean - before)
                    gravity = (before + own[place]) / 2
                    power += square + gravity * (gravity - 2 * mean)
                own[2 + hand] += power_rate * (power - own[2 + hand])
                rest, full = scale[game, 0, hand], scale[game, 1, hand]
                effort = (own[2 + hand] - rest) / (full - rest)
                efforts[game, block, hand] = min(max(effort, 0.0), most)
    for game in playing:
        for back in range(memory):
            commands[game, back] = commands[game, back + blocks]


_DIMENSIONS = 3, 2, 2, 2, 3, 3, 1, 2, 2, 3
_ARRAYS = [numba.types.Array(numba.float64, n, "C") for n in _DIMENSIONS]
kernel = compiled(_efforts, numba.void(numba.intp[::1], *_ARRAYS))
