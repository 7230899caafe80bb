"""Where the sensors sit on the vehicle, from the static transforms of TF."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lanewarden.config import Config, change_config
from lanewarden.errors import InputError

Matrix = NDArray[np.float64]

FROM_OPTICAL = np.array([[0.0, 0, 1], [-1, 0, 0], [0, -1, 0]])  # REP 103: z forward, x right, y down
GROUND_FRAME = "base_footprint"  # REP 120

_LEAST_HEIGHT = 0.25  # m at full size
_MOST_LISTED = 12


def rotation_of(x: float, y: float, z: float, w: float) -> Matrix:
    """Of a quaternion. One that was left all zero is none."""
    skew = np.array([[0, -z, y], [z, 0, -x], [-y, x, 0]], float)
    return np.asarray(np.eye(3) + 2 * (w * skew + skew @ skew) / (x * x + y * y + z * z + w * w or 1.0))


@dataclass(frozen=True, eq=False)
class Placement:
    """One frame in another."""

    origin: Matrix
    axes: Matrix  # its x, y and z are the columns

    def then(self, inner: "Placement") -> "Placement":
        return Placement(self.origin + self.axes @ inner.origin, self.axes @ inner.axes)

    def inverse(self) -> "Placement":
        return Placement(-self.axes.T @ self.origin, self.axes.T)


class Mounts:
    def __init__(self, config: Config) -> None:
        self._config, self._base = config, config.vehicle.frame
        self._parents: dict[str, tuple[str, Placement]] = {}
        self._found: dict[str, Placement] = {}

    def __bool__(self) -> bool:
        return bool(self._parents)

    def add(self, parent: str, child: str, placement: Placement) -> None:
        if np.isfinite(placement.origin).all() and np.isfinite(placement.axes).all():
            self._parents[child.lstrip("/")] = (parent.lstrip("/"), placement)
            self._found.clear()

    def of(self, frame: str) -> Placement:
        """The frame in base_link, which lies on the ground. Raises InputError for one that TF does not join to it."""
        frame = frame.lstrip("/")
        if frame not in self._found:
            ground = self._between(GROUND_FRAME, frame)
            found = self._between(self._base, frame) or ground
            if found is None:
                raise InputError(self._unknown(frame))
            height = (ground or found).origin[2]  # many a model has its base_link at the axle's height
            self._found[frame] = Placement(np.array([*found.origin[:2], height]), found.axes)
        return self._found[frame]

    def camera_keys(self, frame: str) -> dict[str, Any]:
        """The keys of the config's `camera` section. A driver may name the optical frame, or the body's."""
        placement = self.of(frame)
        optical = placement.axes[0, 2] > placement.axes[0, 0]
        axes = placement.axes @ FROM_OPTICAL.T if optical else placement.axes
        if placement.origin[2] < _LEAST_HEIGHT * self._config.road.scale:
            raise InputError(
                f"/tf_static puts '{frame}' {placement.origin[2]:.2f} m above the ground, too low for this profile"
            )
        angles = {
            "pitch_deg": -math.asin(np.clip(axes[2, 0], -1, 1)),
            "yaw_deg": math.atan2(axes[1, 0], axes[0, 0]),
            "roll_deg": math.atan2(axes[2, 1], axes[2, 2]),
        }
        keys: dict[str, Any] = {"position": [round(float(length), 4) + 0.0 for length in placement.origin]}
        keys |= {key: round(math.degrees(angle), 3) + 0.0 for key, angle in angles.items()}
        try:
            change_config(self._config, {"camera": keys})
        except InputError as error:
            looks = f"a yaw of {keys['yaw_deg']:.0f}° and a pitch of {keys['pitch_deg']:.0f}°"
            raise InputError(f"by /tf_static, '{frame}' does not look along the road: it has {looks}") from error
        return keys

    def _between(self, outer: str, inner: str) -> Placement | None:
        (outer_root, outer_place), (inner_root, inner_place) = self._rooted(outer), self._rooted(inner)
        return outer_place.inverse().then(inner_place) if outer_root == inner_root else None

    def _rooted(self, frame: str) -> tuple[str, Placement]:
        placement = Placement(np.zeros(3), np.eye(3))
        for _ in self._parents:  # no chain is longer, unless it runs in a circle
            if frame not in self._parents:
                break
            frame, step = self._parents[frame]
            placement = step.then(placement)
        return frame, placement

    def _unknown(self, frame: str) -> str:
        known = sorted({*self._parents, *(parent for parent, _ in self._parents.values())})
        if not frame:
            return "the messages name no frame"
        if not known:
            return f"no /tf_static places the frame '{frame}'"
        listed = ", ".join(known[:_MOST_LISTED]) + ", ..." * (len(known) > _MOST_LISTED)
        hint = "" if self._base in known else "; vehicle.frame names the rear axle's"
        return f"/tf_static does not join the frame '{frame}' to '{self._base}' (it has {listed}{hint})"
