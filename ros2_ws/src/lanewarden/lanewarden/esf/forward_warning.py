"""Warns of a vehicle ahead that only the camera sees, too roughly to steer round it. Lengths are at full size."""

from lanewarden.control import braking
from lanewarden.timing import Stopwatch
from lanewarden.world.model import World
from lanewarden.world.situation import Neighbour
from lanewarden.world.tracks import ONCOMING

_LATEST = 2.6  # s to the collision
_URGENT_DECEL = 3.5  # m/s² that it would take to avoid it
_BRAKING_ENOUGH = 0.8  # of that
_SPEED_DOUBT = 0.2  # of our own speed; what stands must not pass for oncoming traffic
_LEAST_CLOSING = 2.0  # m/s
_OVERLAP, _OVERLAP_PER_METRE = 0.4, 0.012  # m; the road's course ahead is in doubt
_CONFIRM_TIME = 0.25  # s


class ForwardWarning:
    def __init__(self, world: World, scale: float) -> None:
        self._world, self._scale = world, scale
        self._threatened = Stopwatch()

    def due(self, now: float) -> bool:
        threat = any(other.by_camera and other.confirmed and self._threatens(other) for other in self._world.neighbours)
        return self._threatened.held(now, threat, _CONFIRM_TIME)

    def _threatens(self, other: Neighbour) -> bool:
        world, view, scale = self._world, self._world.view, self._scale
        speed, slowing = view.speed / scale, -world.ego.chassis.accel / scale
        closing = speed - other.speed
        if (
            other.speed < -ONCOMING - _SPEED_DOUBT * speed
            or closing < _LEAST_CLOSING
            or other.ahead > _LATEST * closing
        ):
            return False
        places = (view.front_position + view.lateral_speed * time for time in (0.0, other.ahead / closing))
        overlap = other.half_width + world.body.half_width - max(abs(other.position - each / scale) for each in places)
        needed = braking.to_avoid(speed, other)
        in_the_way = overlap > _OVERLAP + _OVERLAP_PER_METRE * other.ahead
        return in_the_way and needed > max(_URGENT_DECEL, slowing / _BRAKING_ENOUGH)
