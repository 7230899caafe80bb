"""Finds a hand that is lighter than the road is rough, by the work that it does on the wheel.

A living hand pushes the way that the wheel turns, whichever way that is. Dead weight pushes one way only, friction
pushes against the turn, and the road's shaking has nothing to do with it. This also holds while our motor steers.
"""

import math
from collections import deque

from lanewarden.driver.torque import TorqueFilter
from lanewarden.timing import within
from lanewarden.units import clamp

_SPAN = 0.07  # s over which the wheel's rate and the torque are taken
_TURNING = math.radians(2.0)  # per second at the rim; from this rate on, a hand must overcome all the friction
_MEAN_TIME = 0.5  # s
_LEAST_PUSH = 0.06  # Nm that the lightest hand gives with the turn
_PUSH_NOISES = 0.7  # a firmer hand passes for noise itself, and is then expected to give that much more
_NOISE_TIME = 0.08  # s between two samples whose noise has nothing in common
_LEAST_NOISE = 0.04  # Nm
_KICK, _KICK_NOISES = 0.35, 5.0  # Nm, and times the noise
_RINGING_TIME = 0.2  # s for which a kick goes on turning the wheel
_FASTEST = 14.0  # of log-odds in a second
_PROOF, _PROOF_MEMORY = 1.6, 6.0  # log-odds that it takes each way, and s in which they fade
_HINT, _HINT_MEMORY = 0.6, 0.3  # the same for a single push
_SLACK = 0.03  # Nm; letting go is no push
_PUSH_TIME = 0.25  # s; a wheel that goes on turning may be doing so under dead weight


class SteeringWork:
    def __init__(self, torque: TorqueFilter) -> None:
        self._torque = torque
        self._samples: deque[tuple[float, float, float]] = deque(maxlen=64)
        self._mean_turn = self._mean_torque = self._recent = 0.0
        self._odds = [0.0, 0.0]  # for turns to the right, and to the left
        self._kicked: float | None = None
        self._to_the_left: bool | None = None
        self._reversed: float | None = None
        self.pushing = False
        """The wheel has just begun to be pushed the other way. A body that sinks does that too, once."""

    def forget(self) -> None:
        self._odds = [0.0, 0.0]

    def update(self, now: float, step: float, rim: float | None) -> bool:
        """Whether the evidence has just added up to a hand. It then starts again."""
        turn, gain = self._weigh(now, step, rim)
        self._recent += step * (gain - self._recent / (_HINT_MEMORY + step))
        pushes = self._recent > _HINT and gain > 0 and abs(self._torque.lasting) > _SLACK
        if pushes and (turn > 0) != self._to_the_left:
            self._to_the_left, self._reversed = turn > 0, now
        self.pushing = pushes and within(now, self._reversed, _PUSH_TIME)
        self._odds = [
            clamp(odds + step * (gain * (left == (turn > 0)) - odds / _PROOF_MEMORY), 0.0, 1.5 * _PROOF)
            for left, odds in enumerate(self._odds)
        ]
        if proven := min(self._odds) >= _PROOF:
            self.forget()
        return proven

    def _weigh(self, now: float, step: float, rim: float | None) -> tuple[float, float]:
        """How the wheel turns, from about -1 to 1, and the log-odds in a second that this is the work of a hand."""
        torque, samples = self._torque, self._samples
        if rim is None or torque.raw is None or torque.convulsing:
            samples.clear()
            return 0.0, 0.0
        if not samples:
            self._mean_turn, self._mean_torque = 0.0, torque.raw
        noise = max(torque.noise, _LEAST_NOISE)
        if abs(torque.raw - torque.felt) > max(_KICK, _KICK_NOISES * noise):
            self._kicked = now
        samples.append((now, rim, torque.raw))
        while len(samples) > 2 and not within(now, samples[0][0], _SPAN):
            samples.popleft()
        if (span := now - samples[0][0]) <= 0 or within(now, self._kicked, _RINGING_TIME):
            return 0.0, 0.0
        turn = clamp((rim - samples[0][1]) / span / _TURNING, -1.0, 1.0) - self._mean_turn
        push = sum(value for _, _, value in samples) / len(samples) - self._mean_torque
        self._mean_turn += turn * step / (_MEAN_TIME + step)
        self._mean_torque += push * step / (_MEAN_TIME + step)
        expected = max(_LEAST_PUSH, _PUSH_NOISES * noise) * turn
        return turn, clamp(expected * (push - expected / 2) / noise**2 / _NOISE_TIME, -2 * _FASTEST, _FASTEST)
