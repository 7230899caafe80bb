"""Follows the boxes from picture to picture, and gives each vehicle's place and speed."""

from dataclasses import replace

import numpy as np

from lanewarden.config import Config
from lanewarden.perception.camera import Camera
from lanewarden.perception.odometry import Motion
from lanewarden.perception.road_estimator import TIMING_SLACK
from lanewarden.perception.vehicles.boxes import Box, Detect
from lanewarden.perception.vehicles.far_view import far_window
from lanewarden.perception.vehicles.ranging import Sighting, sight
from lanewarden.perception.vehicles.track import VehicleTrack
from lanewarden.signals import Lanes, Picture, SeenVehicle

_LEAST_OVERLAP = 0.25
_NOD = 0.01  # rad; as we brake, a far vehicle jumps by its own height
_LEAST_HITS = 3
_MEMORY, _TENTATIVE_MEMORY = 0.6, 0.25  # s
_MOST_TRACKS = 32
_NEAREST, _BEYOND_REACH, _INSIDE = 0.3, 15.0, 0.8  # m at full size


class VehicleTracker:
    def __init__(self, config: Config, detect: Detect) -> None:
        self._detect, self._scale, self._interval = detect, config.road.scale, config.perception.vehicle_interval
        self._tracks: list[VehicleTrack] = []
        self._count = 0
        self._speed: float | None = None
        self._unlooked, self._turned = self._interval, 0.0

    def forget(self) -> None:
        self._tracks, self._speed, self._unlooked, self._turned = [], None, self._interval, 0.0

    def update(
        self, motion: Motion, image: Picture | None, camera: Camera, pitch_error: float, lanes: Lanes
    ) -> tuple[SeenVehicle, ...]:
        """`motion` and `camera` are at full size. `image` is None for a picture that shows nothing new."""
        earlier = self._speed
        if motion.distance is not None and motion.duration > 0:
            self._speed = motion.distance / motion.duration
        gain = 0.0 if earlier is None or self._speed is None else self._speed - earlier
        for track in self._tracks:
            track.predict(motion.duration, gain)
        self._unlooked, self._turned = self._unlooked + motion.duration, self._turned + (motion.turn or 0.0)
        if image is not None and self._unlooked >= self._interval - TIMING_SLACK:
            boxes = self._detect(image, far_window(camera, lanes, self._scale))
            sightings = (sight(box, camera, pitch_error) for box in boxes)
            self._take_in([each for each in sightings if each], image, camera)
            self._unlooked = self._turned = 0.0
        self._tracks = [track for track in self._tracks if _alive(track)][:_MOST_TRACKS]
        vehicles = tuple(self._describe(track, camera) for track in self._tracks if track.hits >= _LEAST_HITS)
        return self._against_the_lines(vehicles, lanes, camera)

    def _against_the_lines(
        self, vehicles: tuple[SeenVehicle, ...], lanes: Lanes, camera: Camera
    ) -> tuple[SeenVehicle, ...]:
        """Foot and lines go through the same camera, so they agree even where its lens and mount are guessed."""
        left, right, scale = lanes.left, lanes.right, self._scale
        if not vehicles or left is None or right is None or left.doubtful or right.doubtful:
            return vehicles
        reach, inside = max(left.reach, right.reach) + _BEYOND_REACH * scale, _INSIDE * scale

        def between(x: float, y: float) -> bool:
            return x < reach and right.y_at(x) + inside < y < left.y_at(x) - inside

        pixels = np.array([(each.box[0] + each.box[2]) / 2 + 1j * each.box[3] for each in vehicles])
        feet = (camera.ground(camera.lens.rays(pixels)) * scale).tolist()
        return tuple(
            replace(each, in_lane=between(foot.real, foot.imag) and between(each.x, each.y))
            for each, foot in zip(vehicles, feet, strict=True)
        )

    def _take_in(self, sightings: list[Sighting], image: Picture, camera: Camera) -> None:
        expected = [self._expected(track, camera) for track in self._tracks]
        nod = _NOD * camera.lens.intrinsics.fy
        pairs = [
            (box.taller(nod).overlap(each.box.taller(nod)), old, new)
            for old, box in enumerate(expected)
            for new, each in enumerate(sightings)
        ]
        free_tracks, free_sightings = set(range(len(expected))), set(range(len(sightings)))
        for overlap, old, new in sorted(pairs, reverse=True):
            if overlap > _LEAST_OVERLAP and old in free_tracks and new in free_sightings:
                self._tracks[old].correct(sightings[new], image)
                free_tracks.remove(old)
                free_sightings.remove(new)
        for new in sorted(free_sightings):
            self._count += 1
            self._tracks.append(VehicleTrack(self._count, sightings[new], image, abs(self._speed or 0.0)))

    def _expected(self, track: VehicleTrack, camera: Camera) -> Box:
        """As the car turns left, the scene slides right."""
        box, slide = track.expected_box(camera.heading_pixel), self._turned * camera.lens.intrinsics.fx
        return Box(box.left + slide, box.top, box.right + slide, box.bottom, box.kind, box.score)

    def _describe(self, track: VehicleTrack, camera: Camera) -> SeenVehicle:
        distance, distance_sigma = track.sighting.near_end(*track.distance, track.kind)
        scale, (relative, speed_sigma) = self._scale, track.relative_speed
        return SeenVehicle(
            id=track.number,
            kind=track.kind,
            box=self._expected(track, camera).corners,
            x=(camera.mount.x + distance) * scale,
            y=(camera.mount.y + track.across) * scale,
            width=track.width * scale,
            closing_speed=-relative * scale,
            x_sigma=distance_sigma * scale,
            speed_sigma=speed_sigma * scale,
            tracked_for=track.age,
            unseen_for=track.unseen_for,
        )


def _alive(track: VehicleTrack) -> bool:
    memory = _MEMORY if track.hits >= _LEAST_HITS else _TENTATIVE_MEMORY
    return track.unseen_for <= memory + TIMING_SLACK and track.distance[0] > _NEAREST
