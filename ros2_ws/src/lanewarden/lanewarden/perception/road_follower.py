"""Follows the road through one camera: tracks it, finds it again when lost, and calibrates the mount from it."""

import math
from dataclasses import replace

from lanewarden.config import Config
from lanewarden.perception.acquisition import acquire, aim_by_lines
from lanewarden.perception.alignment import KNOCK_PITCH, Alignment
from lanewarden.perception.camera import Camera
from lanewarden.perception.glance import glance
from lanewarden.perception.lens import Lens
from lanewarden.perception.odometry import STILL, Motion
from lanewarden.perception.road_filter import BEND, NOMINAL_BEND, PITCH, SLOPE
from lanewarden.perception.roles import WIDEST_LANE
from lanewarden.perception.segmenter import LaneMaps, Segment
from lanewarden.perception.sightings import Ridge, Sightings, find_ridges, sight
from lanewarden.perception.track import Track
from lanewarden.perception.tracker import Tracker
from lanewarden.signals import Mount, Picture

MAX_LOOK_AHEAD = 50.0  # m
LOOK_AHEAD_RADII = 1.2  # of the tightest bend
POOR_FIT = 0.4  # of the picture's line heat
POOR_PICTURES = 2  # in a row, before the road is looked for anew
TIMING_SLACK = 0.005  # s
KNOCK_TIME = 0.3  # s
BETTER_FIT = 1.6
PITCH_STRAIN = math.radians(1.2)  # more than a body usually pitches


class RoadFollower:
    """Works in the lengths of a full-size road, whatever the size of the car."""

    def __init__(self, config: Config, lens: Lens, guessed: bool) -> None:
        self._lens = lens
        self._lane_width = config.road.lane_width / config.road.scale
        radius = config.perception.tightest_radius / config.road.scale
        self._tightest_bend = 1 / radius
        self._look_ahead = min(MAX_LOOK_AHEAD, LOOK_AHEAD_RADII * radius)
        self._slack = max(1.0, self._tightest_bend / NOMINAL_BEND) ** 0.6
        self._poor_pictures = 0
        self._network_interval = config.perception.network_interval
        self._since_network = STILL
        self._steady_lines: list[Track] = []  # empty unless both lines of a gentle road were just seen
        self.alignment = Alignment(config, guessed)
        self.tracker: Tracker | None = None

    @property
    def mount(self) -> Mount:
        """The mount at this moment, with the body's pitch and roll."""
        resting = self.alignment.leaning()
        return resting if self.tracker is None else replace(resting, pitch=float(self.tracker.road.state[PITCH]))

    def move(self, motion: Motion) -> None:
        self._since_network = self._since_network.then(motion)
        self.alignment.feel(motion, float(self.tracker.road.state[BEND]) if self.tracker else 0.0)
        if self.tracker is not None:
            self.tracker.predict(motion, self.alignment.mount.pitch, self._slack)
            if not self.tracker.tracks:
                self.tracker = None

    def see(self, image: Picture, segment: Segment) -> None:
        """Run the network if it is due, or if the paint is not where the tracked lines say."""
        due = self._since_network.duration >= self._network_interval - TIMING_SLACK
        if not due and self.tracker and self._steady_lines:
            lines = [line for line, track in enumerate(self.tracker.tracks) if track in self._steady_lines]
            if lines and glance(image, Camera(self._lens, self.mount), self.tracker, lines):
                return
        self._search(image, segment(image), self._since_network)
        self._since_network = STILL

    def _search(self, image: Picture, maps: LaneMaps, motion: Motion) -> None:
        ridges = find_ridges(maps, self._lens)

        def look(camera: Camera) -> Sightings | None:
            return sight(image, maps, ridges, camera, self._look_ahead)

        if not self._track(look(Camera(self._lens, self.mount)) if self.tracker else None, ridges):
            if not self.alignment.aimed and (aim := aim_by_lines(Camera(self._lens, self.mount), ridges)):
                self.alignment.aim(*aim)
                self.tracker = None
            found = acquire(
                look, Camera(self._lens, self.alignment.leaning()), ridges, self._tightest_bend, self._slack
            )
            if found and self._is_better(found):
                self.alignment.restart(found.road, self._expected_slope(motion))
                self.tracker = found
            self._poor_pictures = 0
        self._steady_lines = []
        if self.tracker is not None:
            self._calibrate(self.tracker, motion)

    def _is_better(self, found: Tracker) -> bool:
        if self.tracker is None:
            return True
        other_pitch = abs(found.road.state[PITCH] - self.tracker.road.state[PITCH]) > KNOCK_PITCH
        return found.support > self.tracker.support * (1.0 if other_pitch and self._strained() else BETTER_FIT)

    def _strained(self) -> bool:
        """After a knock, the near ends of the lines may still fit, while the pitch creeps after the true one."""
        calibrated = self.tracker is not None and not self.alignment.guessed and self._slack == 1
        return calibrated and abs(self.mount.pitch - self.alignment.mount.pitch) > PITCH_STRAIN

    def _expected_slope(self, motion: Motion) -> float | None:
        """The road's slope by the gyro, if it was in sight only a moment ago."""
        if self.tracker is None or motion.turn is None or self._slack > 1:
            return None
        recent = any(track.confirmed and track.unseen_time < KNOCK_TIME for track in self.tracker.tracks)
        return float(self.tracker.road.state[SLOPE]) if recent else None

    def _track(self, seen: Sightings | None, ridges: list[Ridge]) -> bool:
        """Whether the lines that are held still explain the picture."""
        if self.tracker is None:
            return not ridges
        heat = 0.0
        if seen is not None:
            self.tracker.correct(seen, self._slack, calibrated=not self.alignment.guessed)
            heat = float(seen.heat[~seen.is_edge].sum())
        poor = self.tracker.support < POOR_FIT * heat or (seen is None and bool(ridges)) or not self.alignment.aimed
        self._poor_pictures = self._poor_pictures + 1 if poor or self._strained() else 0
        return self._poor_pictures < POOR_PICTURES

    def _calibrate(self, tracker: Tracker, motion: Motion) -> None:
        seen = [
            (tracker.road.curve(line)[0], track)
            for line, track in enumerate(tracker.tracks)
            if track.confirmed and not track.is_edge and track.unseen_time == 0
        ]
        self.alignment.learn(tracker.road, motion, len(seen))
        left, right = [y for y, _ in seen if y > 0], [y for y, _ in seen if y <= 0]
        if not (left and right and self.alignment.aimed):
            return
        width = min(left) - max(right)
        if self.alignment.guessed:
            self.alignment.learn_height(tracker.road, width, motion.duration)
        calm = self._slack == 1 and not self._poor_pictures and not self.alignment.fault
        if calm and width < WIDEST_LANE * self._lane_width:
            self._steady_lines = [track for _, track in seen]
