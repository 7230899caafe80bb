"""Places the vehicles that the road camera tracks on the road. It is a sensor that sees only forwards."""

from lanewarden.signals import Lanes
from lanewarden.units import clamp
from lanewarden.world.situation import Body, Neighbour
from lanewarden.world.tracks import ONCOMING, Pose

_CONFIRM_TIME = 0.5  # s
_MISSED_LOOKS = 0.35  # s
_FAR_SLOWER, _STANDING_SIGMAS = (0.3, 0.55), 2.0  # shares of our own speed, and times the error
_ONCOMING_SHARE = 1.4  # of our own speed
_USUAL_LENGTH = 4.5  # m
_SAME_ALONG, _SAME_SIGMAS = 4.0, 3.0  # m, and times the camera's error
_SAME_ASIDE, _SAME_ASIDE_PER_METRE = 1.2, 0.015  # m


def camera_neighbours(
    lanes: Lanes, pose: Pose, age: float, speed: float, body: Body, scale: float
) -> list[tuple[Neighbour, float]]:
    """Each with the error of its distance. `pose` is that of the picture, which is `age` seconds old.

    A closing speed counts only as far as it stands out from its error, so nothing brakes for a box that flickers.
    But a far box grows too slowly. So what is plainly far slower than we are is taken to be as slow as it may be.
    """
    found = []
    for seen in lanes.vehicles:
        along, aside, _ = pose.frame.place(seen.x / scale, seen.y / scale)
        placed = not lanes.guessed or seen.in_lane  # with no calibration, only that tells whether it is in our way
        aside = 0.0 if lanes.guessed and placed else aside
        closing = seen.closing_speed / scale
        ahead = along - closing * age - body.front
        oncoming = closing > _ONCOMING_SHARE * speed + ONCOMING  # less its error, that would pass for one that stands
        sure = closing if closing < 0 or oncoming else max(0.0, closing - seen.speed_sigma / scale)
        if not lanes.guessed and 0 < sure < speed:
            doubt = min(speed, closing + _STANDING_SIGMAS * seen.speed_sigma / scale) - sure
            sure += doubt * clamp((sure / speed - _FAR_SLOWER[0]) / (_FAR_SLOWER[1] - _FAR_SLOWER[0]), 0.0, 1.0)
        neighbour = Neighbour(
            id=-seen.id,
            ahead=ahead,
            behind=-ahead - body.front - body.rear - _USUAL_LENGTH,
            position=pose.position + aside,
            half_width=seen.width / scale / 2,
            speed=speed - sure,
            tracked_for=seen.tracked_for + age,
            unseen_for=seen.unseen_for + age,
            confirmed=placed and seen.tracked_for >= _CONFIRM_TIME and seen.unseen_for < _MISSED_LOOKS,
            by_camera=True,
        )
        found.append((neighbour, seen.x_sigma / scale))
    return found


def unlisted(seen: list[tuple[Neighbour, float]], listed: list[Neighbour]) -> list[Neighbour]:
    """Those that the object list does not have. Where it has one, its measure is the better."""

    def same(one: Neighbour, sigma: float, other: Neighbour) -> bool:
        aside = _SAME_ASIDE + _SAME_ASIDE_PER_METRE * abs(one.ahead)
        along = _SAME_ALONG + _SAME_SIGMAS * sigma
        return other.confirmed and abs(one.position - other.position) < aside and abs(one.ahead - other.ahead) < along

    return [one for one, sigma in seen if not any(same(one, sigma, other) for other in listed)]
