"""A stand-in for a vehicle detector: noisy boxes from the truth, on a straight road."""

import math
import random
from dataclasses import replace

import numpy as np

from lanewarden.config import load_config
from lanewarden.perception.camera import Camera
from lanewarden.perception.lens import Lens, guess_intrinsics
from lanewarden.perception.odometry import Motion
from lanewarden.perception.vehicles.boxes import Box
from lanewarden.perception.vehicles.tracker import VehicleTracker
from lanewarden.signals import Lanes, Mount, Objects, VehicleKind

SIZE, FOCAL = (1280, 720), 1100.0
MOUNT = Mount(1.8, 0.0, 1.3)
CAMERA = Camera(Lens(guess_intrinsics(SIZE, 2 * math.atan(SIZE[0] / 2 / FOCAL))), MOUNT)
PICTURE = np.zeros((1, 1, 3), np.uint8)


def box_of(distance, left=0.0, height=1.5, width=1.8, length=4.5, kind=VehicleKind.CAR, rng=None):
    """From the camera to its near end, and to its middle. With `rng`, each edge is off by 2 % and half a pixel."""
    columns = [640 - FOCAL * (left + side * width / 2) / x for side in (-1, 1) for x in (distance, distance + length)]
    edges = [min(columns), 360 + FOCAL * (MOUNT.z - height) / distance, max(columns), 360 + FOCAL * MOUNT.z / distance]
    edges = [edge + (rng.gauss(0, 0.02 * FOCAL * height / distance + 0.5) if rng else 0) for edge in edges]
    return Box(*np.clip(edges, 0, SIZE * 2).tolist(), kind)


def camera_that_sees_vehicles(seed=0, object_list=False, reach=90.0):
    """A `tamper` for `driven`. One look in ten misses a vehicle."""
    rng, boxes, last = random.Random(seed), [], []
    tracker = VehicleTracker(load_config(), lambda *_: [box for box in boxes if rng.random() > 0.1])

    def tamper(truth, signal):
        if isinstance(signal, Objects) and not object_list:
            return None
        if not isinstance(signal, Lanes):
            return signal
        boxes.clear()
        for other in truth.traffic:
            distance = other.s - other.length / 2 - truth.s - MOUNT.x
            left = other.d - truth.d - truth.heading * (distance + MOUNT.x)
            if 1 < distance < reach and (box := box_of(distance, left, 1.45, other.width, rng=rng)).width > 4:
                boxes.append(box)
        step, last[:] = signal.stamp - (last or [signal.stamp])[0], [signal.stamp]
        return replace(
            signal, vehicles=tracker.update(Motion(step, truth.speed * step, 0.0), PICTURE, CAMERA, 0.008, signal)
        )

    return tamper
