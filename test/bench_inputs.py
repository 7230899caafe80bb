"""Hand-made inputs for one function at a time, with no simulator."""

from dataclasses import replace

from lanewarden.config import load_config
from lanewarden.signals import DriverControls, LaneLine, Lanes, Snapshot, VehicleState, VehicleStatus
from lanewarden.stack.lane_keeping import LaneKeeping

CYCLE = 0.02
HALF_LANE, HALF_CAR, WHEELBASE = 1.75, 0.9, 2.7
CENTRED = HALF_LANE - HALF_CAR


def straight_lanes(now, position=0.0, heading=0.0, **changes):
    """The lane as a car sees it whose front axle is at `position`."""
    rear = position - WHEELBASE * heading
    left, right = (LaneLine(edge - rear, -heading, 0.0) for edge in (HALF_LANE, -HALF_LANE))
    return replace(Lanes(now, left, right), **changes)


class Bench:
    """Slides a car across a straight lane, whatever lane keeping asks for."""

    def __init__(self, profile="car", kmh=72, alive=False, **lane_keep):
        """A driver who is `alive` works the accelerator a little. Otherwise only what `run` is given moves."""
        self.alive = alive
        self.function = LaneKeeping(load_config(profile, overrides={"lane_keep": lane_keep}))
        self.kmh, self.cycles, self.position = kmh, 0, 0.0

    @property
    def now(self):
        return 100 + self.cycles * CYCLE

    def run(self, seconds, drift=0.0, status=None, lanes=None, without=(), **controls):
        """Returns the request of each cycle. `without` names inputs that are absent, or gives stale ones."""
        requests = []
        for _ in range(round(seconds / CYCLE)):
            self.cycles += 1
            self.position += drift * CYCLE
            speed = self.kmh / 3.6
            foot = {"accelerator": 0.2 + 0.05 * (self.cycles // 10 % 2)} if self.alive else {}
            inputs = Snapshot(
                vehicle=VehicleState(self.now, speed, 0.0, 0.0),
                status=VehicleStatus(self.now, **(status or {})),
                controls=DriverControls(self.now, **({"steering_torque": 0.0} | foot | controls)),
                lanes=straight_lanes(self.now, self.position, drift / speed if speed else 0.0, **(lanes or {})),
            )
            gone = without if isinstance(without, dict) else dict.fromkeys(without)
            requests.append(self.function.update(self.now, replace(inputs, **gone)))
        return requests

    def drift_to_line(self, drift=0.4, **keys):
        """From the far side of the lane until the tyre touches the line."""
        self.position = -0.4 if drift > 0 else 0.4
        return self.run((CENTRED + 0.4) / abs(drift), drift, **keys)


def acted(requests):
    return any(request.steering or request.departure for request in requests)
