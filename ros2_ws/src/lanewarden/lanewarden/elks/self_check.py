"""Whether lane keeping's inputs are fit to act on (ELKS 6.1)."""

from lanewarden.checks.screen import InputScreen
from lanewarden.signals import Snapshot
from lanewarden.timing import elapsed

START_UP_TIME = 1.0  # s that the first messages may take


class SelfCheck:
    def __init__(self, screen: InputScreen) -> None:
        self._screen = screen
        self._started: float | None = None

    def starting(self, now: float) -> bool:
        self._started = now if self._started is None else self._started
        return not elapsed(now, self._started, START_UP_TIME)

    def fault(self, inputs: Snapshot) -> str | None:
        """What keeps the function from both warning and correcting."""
        if inputs.vehicle is None or inputs.lanes is None:
            return "no vehicle speed" if inputs.vehicle is None else "no camera picture"
        faults = self._screen.faults
        return faults.get("clock") or faults.get("vehicle") or faults.get("lanes")

    def steering_fault(self) -> str | None:
        """What has failed that only correcting needs."""
        return self._screen.faults.get("controls") or next(iter(self._screen.impaired.values()), None)


def missing_for_steering(inputs: Snapshot) -> str | None:
    """What correcting needs and this vehicle or recording has never supplied."""
    missing = []
    if inputs.controls is None or inputs.controls.steering_torque is None:
        missing.append("driver torque")
    if inputs.vehicle is None or inputs.vehicle.steering_angle is None:
        missing.append("steering angle")
    if inputs.lanes is not None and inputs.lanes.guessed:
        missing.append("camera calibration")
    return "no " + ", no ".join(missing) if missing else None
