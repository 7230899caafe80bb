"""Follows the road through one camera: tracks it, finds it again when lost, and calibrates the camera from it."""

import math
from dataclasses import replace

from lanewarden.config import Config
from lanewarden.perception.acquisition import acquire, aim_by_lines
from lanewarden.perception.alignment import GENTLE_HILL, KNOCK_PITCH, KNOCK_YAW, SHARP_HILL, Alignment
from lanewarden.perception.camera import Camera
from lanewarden.perception.ground_flow import GroundFlow
from lanewarden.perception.lane_assignment import WIDEST_LANE
from lanewarden.perception.lens import Lens
from lanewarden.perception.measurements import LineMeasurements, Ridge, find_ridges, sight
from lanewarden.perception.odometry import STILL, Motion
from lanewarden.perception.paint_tracking import track_paint
from lanewarden.perception.road_filter import BEND, NOMINAL_BEND, PITCH, SLOPE, look_ahead_for
from lanewarden.perception.scenery_flow import SeenTurn
from lanewarden.perception.segmenter import LaneMaps, Segment
from lanewarden.perception.track import Track
from lanewarden.perception.tracker import Tracker
from lanewarden.signals import Mount, Picture

POOR_FIT, PARTIAL_FIT = 0.4, 0.7  # of the picture's line heat
POOR_PICTURES = 2  # in a row, before the road is looked for anew
PARTIAL_TIME = 0.3  # s of a partial fit, before the picture alone is asked for a better one
TIMING_SLACK = 0.005  # s
KNOCK_TIME, KNOCK_SHIFT = 0.3, 0.15  # s and m
BETTER_FIT, KNOCKED_FIT = 1.35, 2.0  # the second where the road would have to swing round, as after a knock
TAPERING, TAPER_MEMORY = 0.12, 40.0  # m by which two lines keep missing their places differently; and m driven since
PARALLEL, CLEAR_REACH = math.radians(0.8), 25.0  # to the road; and m over which a line must still fit
PITCH_STRAIN = math.radians(1.2)  # more than a body usually pitches
TRACKED_PITCH, RESTING_PITCH, GUESSED_PITCH = 0.008, 0.02, 2.0  # rad with lines and without; and times that
HILL_LEVER = 15.0  # m; on a hill, the way to a vehicle twice this far ahead slopes by this many times its curvature
REFOCUS = 1.15  # the least change of a guessed focal length that is worth making


class RoadEstimator:
    """Works in the lengths of a full-size road, whatever the size of the car."""

    def __init__(self, config: Config, lens: Lens, guessed: bool) -> None:
        self._lens = lens
        self._lane_width = config.road.lane_width / config.road.scale
        self._tightest_bend = config.road.scale / config.perception.tightest_radius
        self._gentle = self._tightest_bend <= NOMINAL_BEND
        self._poor_pictures, self._partial_time = 0, 0.0
        self._tapered_at: float | None = None  # as the tracker counts what is driven
        self._network_interval = config.perception.network_interval
        self._since_network = STILL
        self._steady_lines: list[Track] = []  # empty unless both lines of a gentle road were just seen
        self._ground, self._stretched = GroundFlow(), 1.0
        self.turn = SeenTurn()
        self.alignment = Alignment(config, guessed)
        self.tracker: Tracker | None = None

    @property
    def mount(self) -> Mount:
        """The mount at this moment, with the body's pitch and roll."""
        resting = self.alignment.leaning()
        return resting if self.tracker is None else replace(resting, pitch=float(self.tracker.road.state[PITCH]))

    @property
    def camera(self) -> Camera:
        return Camera(self._lens, self.mount, self.tracker.road.sag if self.tracker else 0.0)

    @property
    def pitch_error(self) -> float:
        """Against the road's plane ahead. It is infinite while nothing is known of the mount."""
        alignment = self.alignment
        if alignment.fault or not (alignment.aimed and alignment.scaled):
            return math.inf
        error = (TRACKED_PITCH if self.tracker else RESTING_PITCH) * (GUESSED_PITCH if alignment.guessed else 1.0)
        return error + (HILL_LEVER * max(0.0, self.tracker.road.hilliness - GENTLE_HILL) if self.tracker else 0.0)

    @property
    def _slack(self) -> float:
        """How much wider the gates are, where the road's shape changes fast."""
        bend = max(self._tightest_bend, 2 * self.tracker.road.winding if self.tracker and self._gentle else 0.0)
        return float(max(1.0, bend / NOMINAL_BEND) ** 0.6)

    def update(self, motion: Motion, image: Picture | None, segment: Segment) -> None:
        """Move on to a picture; None for one that shows nothing new."""
        due = self._since_network.duration + motion.duration >= self._network_interval - TIMING_SLACK
        focused = self._ground.stretch is not None or not self._lens.guessed
        if motion.turn is None and motion.distance is not None and focused:
            motion = self.turn.fill_in(motion, image, self.camera)
        self._move(motion)
        if image is None:
            return
        if due or not self._track_paint(image):
            self._search(image, segment(image), self._since_network)
            self._since_network = STILL
        self._check_scale(image)

    def _move(self, motion: Motion) -> None:
        self._since_network = self._since_network.then(motion)
        self._ground.move(motion)
        self.alignment.feel(motion, float(self.tracker.road.state[BEND]) if self.tracker else 0.0)
        if self.tracker is not None:
            self.tracker.predict(motion, self.alignment.mount.pitch, 1.0 if self._gentle else self._slack)
            if not self.tracker.tracks:
                self.tracker = None

    def _track_paint(self, image: Picture) -> bool:
        """Whether the paint is where the tracked lines say, so that the network need not run."""
        tracker = self.tracker
        lines = [line for line, track in enumerate(tracker.tracks) if track in self._steady_lines] if tracker else []
        return tracker is not None and bool(lines) and track_paint(image, self.camera, tracker, lines)

    def _search(self, image: Picture, maps: LaneMaps, motion: Motion) -> None:
        ridges = find_ridges(maps, self._lens)

        def look(camera: Camera) -> LineMeasurements | None:
            return sight(image, maps, ridges, camera, look_ahead_for(self._tightest_bend))

        fit = self._track(look(self.camera) if self.tracker else None, ridges)
        self._poor_pictures = self._poor_pictures + 1 if fit < POOR_FIT or self._strained() else 0
        self._partial_time = self._partial_time + motion.duration if fit < PARTIAL_FIT else 0.0
        lost = self._poor_pictures >= (POOR_PICTURES if self.tracker else 1)
        if lost or self._partial_time > PARTIAL_TIME:
            if not self.alignment.aimed and (aim := aim_by_lines(self.camera, ridges)):
                self.alignment.aim(*aim)
                self.tracker = None
            resting = Camera(self._lens, self.alignment.leaning())
            found = acquire(look, resting, ridges, self._tightest_bend, self._slack, lost or self.alignment.guessed)
            if found and self._is_better(found):
                self._overturn(found, motion)
            self._poor_pictures, self._partial_time = 0, 0.0
        self._steady_lines = []
        if self.tracker is not None:
            self._calibrate(self.tracker, motion)

    def _track(self, seen: LineMeasurements | None, ridges: list[Ridge]) -> float:
        """The share of the picture's lines that those which are held explain."""
        if self.tracker is None or seen is None:
            return float(not ridges)
        self.tracker.correct(seen, self._slack, calibrated=not self.alignment.guessed)
        return (self.tracker.support + 1e-6) / (seen.line_heat + 1e-6) * self.alignment.aimed

    def _is_better(self, found: Tracker) -> bool:
        if self.tracker is None:
            return True
        if self._follows_a_taper(found, self.tracker):
            return False
        other_pitch = abs(found.road.state[PITCH] - self.tracker.road.state[PITCH]) > KNOCK_PITCH
        return found.support > self.tracker.support * (1.0 if other_pitch and self._strained() else BETTER_FIT)

    def _follows_a_taper(self, found: Tracker, held: Tracker) -> bool:
        """Where a lane opens or closes, most lines may swing aside. The one that the car runs along is the road."""
        slope = float(held.road.state[SLOPE])
        if self.alignment.guessed or not self._gentle or abs(slope) > PARALLEL:
            return False
        near_lines = (
            track
            for track, place in zip(held.tracks, held.road.places.tolist(), strict=True)
            if track.confirmed and not track.is_edge and abs(place) < self._lane_width
        )
        seen_far = any(track.unseen_time == 0 and track.reach > CLEAR_REACH for track in near_lines)
        swung = abs(found.road.state[SLOPE] - slope) > KNOCK_YAW
        return seen_far and swung and found.support < KNOCKED_FIT * held.support

    def _overturn(self, found: Tracker, motion: Motion) -> None:
        expected_slope = self._expected_slope(found, motion)
        if self.tracker is not None:
            found.inherit(self.tracker, self.camera)
        self.alignment.restart(found.road, expected_slope)
        self.tracker, self._tapered_at = found, None

    def _strained(self) -> bool:
        """After a knock, the near ends of the lines may still fit, while the pitch creeps after the true one."""
        calibrated = self.tracker is not None and not self.alignment.guessed and self._gentle
        return calibrated and abs(self.mount.pitch - self.alignment.mount.pitch) > PITCH_STRAIN

    def _expected_slope(self, found: Tracker, motion: Motion) -> float | None:
        """The road's slope by the gyro, if the same road was in sight a moment ago.

        A knock turns the road about the camera. If the road has moved there too, the recording has been cut.
        """
        old, foot = self.tracker, self.mount.x
        if (
            old is None
            or motion.turn is None
            or motion.turn_seen
            or self._slack > 1
            or old.road.hilliness > GENTLE_HILL
        ):
            return None
        recent = [line for line, track in enumerate(old.tracks) if track.confirmed and track.unseen_time < KNOCK_TIME]
        before = old.road.places[recent] + old.road.state[SLOPE] * foot
        now = found.road.places + found.road.state[SLOPE] * foot
        return float(old.road.state[SLOPE]) if (abs(before[:, None] - now) < KNOCK_SHIFT).any() else None

    def _calibrate(self, tracker: Tracker, motion: Motion) -> None:
        seen = [
            (tracker.road.curve(line)[0], track)
            for line, track in enumerate(tracker.tracks)
            if track.confirmed and not track.is_edge and track.unseen_time == 0
        ]
        shifts = [track.shift for y, track in seen if abs(y) < self._lane_width]
        if len(shifts) > 1 and max(shifts) - min(shifts) > TAPERING:
            self._tapered_at = tracker.driven
        tapers = self._tapered_at is not None and 0 <= tracker.driven - self._tapered_at < TAPER_MEMORY
        if not tapers or self.alignment.guessed or self.alignment.fault:  # lines that part or meet show no mount
            self.alignment.learn(tracker.road, motion, len(seen))
        left, right = [y for y, _ in seen if y > 0], [y for y, _ in seen if y <= 0]
        if not (left and right and self.alignment.aimed):
            return
        width = min(left) - max(right)
        self.alignment.measure_lane(tracker.road, width, motion.duration)
        calm = self._gentle and not self._poor_pictures and not self._partial_time and not self.alignment.fault
        if calm and width < WIDEST_LANE * self._lane_width:
            self._steady_lines = [track for _, track in seen]

    def _check_scale(self, image: Picture) -> None:
        """The ground's flow gives the focal length where that is a guess, and tests the height where neither is."""
        alignment, tracker = self.alignment, self.tracker
        if tracker is None or not alignment.scaled or (alignment.guessed and not self._lens.guessed):
            return
        if not alignment.guessed and not alignment.fault and tracker.road.hilliness >= SHARP_HILL:
            return
        if spans := [track.span for track in tracker.tracks if track.confirmed and not track.is_edge]:
            self._ground.see(image, self.camera, tracker.road, min(spans)[0], self._stretched)
        if self._ground.stretch is None:
            return
        stretch = self._ground.stretch if self._gentle else min(self._ground.stretch, 1.0)  # no model's lens is narrow
        ratio = stretch / self._stretched
        if not alignment.guessed:
            alignment.test_height(self._ground.stretch)
        elif not 1 / REFOCUS < ratio < REFOCUS:
            pitch = self.mount.pitch
            self._lens, self._stretched = self._lens.zoomed(ratio), stretch
            alignment.zoom(ratio)
            tracker.stretch(ratio, math.atan(math.tan(pitch) / ratio), alignment.mount.x)
