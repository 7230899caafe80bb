"""Works a speed and a yaw rate out of recorded messages, and says where they come from."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from lanewarden.adapters.mounts import Mounts
from lanewarden.errors import InputError
from lanewarden_lab.replay.motion_messages import FIX, Floats, Samples
from lanewarden_ros.odometry import ODOMETRY

_EARTH = 6_378_137.0, 6.694e-3  # m of equatorial radius, and the squared eccentricity; WGS 84
_POSE_SPAN, _FIX_SPAN = 0.5, 2.0  # s over which a speed is taken
_LONGEST_REPEAT = 1.2  # s for which a sender may repeat a place while the vehicle moves
_NEIGHBOURS = 4  # steps either side, against which a jump shows
# At full size.
_JUMP = 15.0  # m/s by which a step differs from its neighbours
_MOVING = 2.0  # m/s
_SLACK, _SLACK_SHARE = 0.5, 0.12  # m/s and of the speed, by which a twist and its poses may differ
_CONTRADICTING = 0.15  # of the time that the vehicle moves
_GYRO_SPAN = 0.04  # s
_GRAVITY = (7.0, 13.0)  # m/s²


@dataclass(frozen=True, eq=False)
class Series:
    """A value for each message of `samples`."""

    samples: Samples
    values: Floats
    source: str
    note: str = ""


def speed_of(samples: Samples, scale: float) -> Series:
    forwards, sideways, _ = samples.rates.T
    travelled, source = _from_places(samples, scale), samples.name
    if np.isnan(forwards).all() and travelled is not None:
        return Series(samples, travelled, f"from the {'fixes' if samples.type == FIX else 'poses'} of {source}")
    if samples.type != ODOMETRY:
        # A satellite receiver gives its velocity to the east and north, whichever way the vehicle faces.
        return Series(samples, np.hypot(forwards, sideways), source)
    if travelled is not None and (moving := travelled > _MOVING * scale).any():
        off = ~(np.abs(forwards - travelled) < _SLACK * scale + _SLACK_SHARE * travelled)
        if off[moving].mean() > _CONTRADICTING:
            told, shown = (float(np.median(np.nan_to_num(each[moving & off]))) for each in (forwards, travelled))
            note = (
                f"The twist of {samples.topic} reads {told:.1f} m/s where its poses move at {shown:.1f} m/s. "
                "The speed is taken from the poses."
            )
            return Series(samples, travelled, f"from the poses of {source}", note)
    return Series(samples, forwards, source)


def turn_in_twist(samples: Samples) -> Series | None:
    rates = samples.rates[:, 2]
    return Series(samples, rates, samples.name) if np.nan_to_num(rates).any() else None


def turn_in_poses(samples: Samples) -> Series | None:
    headings = samples.places[:, 2]
    known = np.isfinite(headings)
    if known.sum() < 2 or not np.ptp(headings[known]):
        return None
    rates = _slope(samples.times, samples.times[known], np.unwrap(headings[known]), _POSE_SPAN)
    return Series(samples, rates, f"from the poses of {samples.name}")


def turn_in_imu(samples: Samples, mounts: Mounts) -> Series | None:
    """About the vehicle's vertical, which TF gives, or else gravity. Many an IMU has its z axis down."""
    try:
        up = mounts.of(samples.frame).axes[2]
    except InputError:
        felt = np.median(np.nan_to_num(samples.places), axis=0)
        up = felt / size if _GRAVITY[0] < (size := np.linalg.norm(felt)) < _GRAVITY[1] else np.array([0.0, 0, 1])
    rates = samples.rates @ up
    if not np.nan_to_num(rates).any():
        return None
    reach = int(_GYRO_SPAN / 2 / max(samples.period, 1e-3))
    return Series(samples, _windows(rates, reach).mean(axis=1), samples.name)


def _from_places(samples: Samples, scale: float) -> Floats | None:
    """The speed that the poses or fixes show; None if they never move. A jump, as of a new fix, is left out."""
    known = np.isfinite(samples.places[:, :2]).all(axis=1)
    times, (x, y, _) = samples.times[known], samples.places[known].T
    moved = (np.diff(x) != 0) | (np.diff(y) != 0)
    if not moved.any():
        return None
    arrived = np.maximum.accumulate(np.where(np.append(True, moved), times, times[0]))
    kept = (np.append(True, moved) | (times - arrived > _LONGEST_REPEAT)) & np.append(True, np.diff(times) > 0)
    times, x, y = times[kept], x[kept], y[kept]
    if len(times) < 2:
        return None
    steps = _over_the_earth(x, y) if samples.type == FIX else np.diff(x) + 1j * np.diff(y)
    velocities = steps / np.diff(times)
    around = _windows(velocities, _NEIGHBOURS)
    usual = np.median(around.real, axis=1) + 1j * np.median(around.imag, axis=1)
    velocities = np.where(np.abs(velocities - usual) > _JUMP * scale + np.abs(usual) / 2, usual, velocities)
    path = np.append(0, np.cumsum(velocities * np.diff(times)))
    speeds = np.abs(_slope(samples.times, times, path, _FIX_SPAN if samples.type == FIX else _POSE_SPAN))
    nearest = np.abs(samples.times - times[np.minimum(np.searchsorted(times, samples.times), len(times) - 1)])
    return np.where(known | (nearest < _LONGEST_REPEAT), speeds, np.nan)


def _over_the_earth(longitudes: Floats, latitudes: Floats) -> Floats:
    """Each step as east + i·north, m."""
    north, east = np.diff(np.radians(latitudes)), np.diff(np.unwrap(np.radians(longitudes)))
    (radius, squared_eccentricity), latitude = _EARTH, np.radians(latitudes[1:])
    shrink = 1 - squared_eccentricity * np.sin(latitude) ** 2
    return np.asarray(
        radius / np.sqrt(shrink) * (east * np.cos(latitude) + 1j * north * (1 - squared_eccentricity) / shrink)
    )


def _slope(at: Floats, times: Floats, values: Floats, span: float) -> Floats:
    """Over `span` round each time of `at`. At either end the span is moved inside."""
    start = np.clip(at - span / 2, times[0], max(times[0], times[-1] - span))
    end = np.minimum(start + span, times[-1])
    return np.asarray((np.interp(end, times, values) - np.interp(start, times, values)) / np.maximum(end - start, 1e-6))


def _windows(values: Floats, reach: int) -> Floats:
    return sliding_window_view(np.pad(values, reach, mode="reflect" if len(values) > 1 else "edge"), 2 * reach + 1)
