"""Keeps the lines from picture to picture: matches measurements to them, starts new ones and drops lost ones."""

from dataclasses import replace

import numpy as np

from lanewarden.perception.arrays import Array
from lanewarden.perception.camera import Camera
from lanewarden.perception.diverging_lines import Courses, lanes_widen_alike, leaving_a_divider, straying_rows
from lanewarden.perception.exits import beyond_forks
from lanewarden.perception.measurements import LineMeasurements
from lanewarden.perception.odometry import Motion
from lanewarden.perception.road_filter import ASSUMED_SPEED, MAX_LOOK_AHEAD, RoadFilter
from lanewarden.perception.track import Track
from lanewarden.signals import LineKind
from lanewarden.units import clamp

MATCH_GATE = (0.35, 0.015)  # m, and m for each metre ahead
FIT_GATE = (0.12, 0.006)
MIN_POINTS = 8
PARALLEL_SHARE = 0.7  # of a new line's points must fit the road's shape
MIN_SEPARATION = 0.45  # m; lines closer together are one
SAME_LINE = 0.6  # m
JUMP, JUMP_SPREAD = 0.08, 0.3  # m from one picture to the next, and the share of it by which lines may differ
USUAL_SHIFT, TAPER_SHARE = 0.06, 1.2  # m by which a line may keep missing its place, and how far it then gives way
TAPER_BEND, TAPER_RUN = 1 / 500, 100.0  # 1/m and m; on a road that winds more, or was just found, the shape is at fault
MOST_SHIFT = 0.15  # m; a taper comes on slowly, and a greater miss is as likely the rim of a patch
TAPER_GAIN = 0.25  # for each picture
HELD_SAG = 1 / 8000  # 1/m; a hill that is already believed in stays open to correction, as does a road just found
FORK_MEMORY = 70.0  # m behind us; for so long the line that has turned off may stay in view
MAX_TRACKS = 9
COAST_DISTANCE = 35.0  # m that a line is carried on odometry alone
COAST_TIME = 3.0  # s
BLIND_COAST_TIME = 0.6  # s, with no yaw rate; less where the road can swing round fast
OUT_OF_VIEW_PACE = 0.2  # at which a line ages that the picture could not show
TENTATIVE_TIME = 0.25
EVIDENCE_TIME = 1.0
STALE_TIME = 0.25  # s unseen, after which a line gives way to a new one beside it

_VIEWED = np.linspace(0.2, 0.9, 8)  # of the look-ahead


def middle_of(values: Array) -> Array:
    """The median of each row, at a tenth of the cost of `numpy.median`."""
    return np.sort(values, axis=-1)[..., values.shape[-1] // 2]


class Tracker:
    """`tracks[i]` is the line at `road.places[i]`."""

    def __init__(self, road: RoadFilter) -> None:
        self.road = road
        self.tracks: list[Track] = []
        self.support = 0.0  # the heat of the last picture's line points that fit
        self.driven = 0.0  # since the road was found

    def predict(self, motion: Motion, resting_pitch: float, slack: float = 1.0) -> None:
        self.road.predict(motion, resting_pitch)
        self.support = 0.0
        run = ASSUMED_SPEED * motion.duration if motion.distance is None else abs(motion.distance)
        self.driven += run
        for track in self.tracks:
            pace = 1.0 if track.in_view else OUT_OF_VIEW_PACE
            track.unseen_time += pace * motion.duration
            track.unseen_distance += pace * abs(motion.distance or 0.0)
            track.bare_distance += pace * run
            track.reach -= motion.distance or 0.0
            track.cleared -= run
            if track.fork is not None:
                track.fork = track.fork - run if track.fork - run > -FORK_MEMORY else None
            track.evidence *= max(0.0, 1 - motion.duration / EVIDENCE_TIME)
        coast_time = (
            BLIND_COAST_TIME / slack if motion.turn is None else COAST_TIME / (2 * slack if motion.turn_seen else 1)
        )
        self._drop_lost(coast_time, motion.duration)

    def correct(self, seen: LineMeasurements, slack: float = 1.0, calibrated: bool = False) -> None:
        """Take in one picture. `slack` widens the gates where the road's shape changes fast."""
        ahead = np.abs(seen.points - seen.camera.foot)
        places = self.road.place_of(self.road.relaid(seen.camera, seen.points))
        gate, tolerance = (base + rate * slack * ahead for base, rate in (MATCH_GATE, FIT_GATE))
        owners = self._match(seen, places, gate)
        courses = Courses(seen, places)
        self._allow_for_a_cut(seen, courses, owners)
        if self.road.winding < TAPER_BEND and self.driven > TAPER_RUN:
            self._allow_for_a_taper(seen, courses, owners)
        straying = straying_rows(seen, places, courses, owners >= 0, slack)
        leaving, forked = np.zeros_like(straying), np.zeros(places.shape, bool)
        if calibrated:  # a guessed pitch is too unsteady to tell whether two lines part
            forked = beyond_forks(seen, places, owners, tolerance, self.tracks, self.road)
            straying, leaving = self._find_exits(seen, places, courses, owners, straying, slack)
        with_sag = not calibrated or lanes_widen_alike(seen, places, courses, (owners >= 0) & ~leaving)
        with_sag = with_sag or abs(self.road.sag) > HELD_SAG or self.driven < self.road.look_ahead
        self._start_tracks(seen, places, owners, tolerance, np.asarray(forked.all(axis=1)))
        owners[straying] = -1
        if not self.tracks:
            return
        lines = np.broadcast_to(owners[:, None], places.shape)
        used = (lines >= 0) & (np.abs(places - self.road.places[lines]) < 2 * gate)
        used &= ~forked
        if not used.any():
            return
        # Where one stripe of a double line is dashed, the other alone is not the middle of the marking.
        lone_stripe = seen.sharp & ~seen.double & np.array([track.double for track in self.tracks])[lines]
        sigma = np.where(lone_stripe, tolerance, seen.sigma)
        fits = np.zeros_like(used)
        fits[used] = (
            np.abs(self.road.correct(seen.camera, seen.points[used], sigma[used], lines[used], with_sag))
            < tolerance[used]
        )
        for line in set(owners.tolist()) - {-1}:
            points = fits & (lines == line)
            if np.count_nonzero(points) >= MIN_POINTS:
                self.tracks[line].see(seen, points)
        # A line that leaves is accounted for, as long as another one fits: it is no reason to look for the road anew.
        on_lines = ~seen.is_edge[:, None]
        explained = fits | ((leaving[:, None] | forked) & (np.count_nonzero(fits & on_lines) >= MIN_POINTS))
        self.support = float(seen.heat[explained & on_lines].sum())
        self._note_what_is_in_view(seen.camera)

    def _note_what_is_in_view(self, camera: Camera) -> None:
        """In a tight bend the inner line leaves the picture. It is still there, for as long as another is followed."""
        followed = any(track.confirmed and not track.is_edge and not track.unseen_time for track in self.tracks)
        for line, track in enumerate(self.tracks):
            track.in_view = True
            if followed and track.confirmed and track.unseen_time:
                track.in_view = self._shows(camera, float(self.road.places[line]))

    def _shows(self, camera: Camera, place: float) -> bool:
        points = self.road.points_on(np.array(place), camera.mount.x + self.road.look_ahead * _VIEWED)
        return bool(camera.lens.shows(camera.pixels(points)).mean() > 0.5)

    def _match(self, seen: LineMeasurements, places: Array, gate: Array) -> Array:
        """The track of each row, or -1."""
        if not self.tracks:
            return np.full(len(seen), -1)
        closeness = np.maximum(1 - ((places[:, None] - self.road.places[:, None]) / gate[:, None]) ** 2, 0).sum(axis=2)
        closeness *= seen.is_edge[:, None] == np.array([track.is_edge for track in self.tracks])
        return np.where(closeness.max(axis=1) >= MIN_POINTS * 0.75, closeness.argmax(axis=1), -1)

    def inherit(self, old: "Tracker", camera: Camera) -> None:
        """Take over what `old`, which `camera` saw, knows of those lines that lie in the same place near the car."""
        self.road.winding = max(self.road.winding, old.road.winding)
        self.road.hilliness = old.road.hilliness
        known = [line for line, track in enumerate(old.tracks) if track.confirmed]
        near = np.array([old.tracks[line].span[0] for line in known])
        places = self.road.place_of(self.road.relaid(camera, old.road.points_on(old.road.places[known], near)))
        found: dict[int, int] = {}
        for line, place in zip(known, places.tolist(), strict=True):
            for index, track in enumerate(self.tracks):
                same = track.is_edge == old.tracks[line].is_edge and abs(self.road.places[index] - place) < SAME_LINE
                if same and track.hits and not track.confirmed:
                    self.tracks[index] = replace(
                        old.tracks[line], unseen_time=0.0, unseen_distance=0.0, span=track.span
                    )
                    found[line] = index
                    break
        # A line that this picture does not show is still as far from its neighbour as it was.
        if anchors := [line for line in found if not old.tracks[line].is_edge]:
            for line in (line for line in known if line not in found and not old.tracks[line].is_edge):
                anchor = min(anchors, key=lambda each: abs(old.road.places[each] - old.road.places[line]))
                place = float(self.road.places[found[anchor]] + old.road.places[line] - old.road.places[anchor])
                if len(self.tracks) < MAX_TRACKS and not self._shows(camera, place):
                    self.tracks.append(old.tracks[line])
                    self.road.add_line(place, beside=found[anchor])

    def stretch(self, ratio: float, pitch: float, camera_x: float) -> None:
        self.road.stretch(ratio, pitch, camera_x)
        for track in self.tracks:
            near, far = (camera_x + (x - camera_x) * ratio for x in track.span)
            track.span = near, max(near, min(far, MAX_LOOK_AHEAD))

    def _allow_for_a_cut(self, seen: LineMeasurements, courses: Courses, owners: Array) -> None:
        """Where a recording is cut or loops, all lines jump aside at once."""
        rows = (owners >= 0) & ~seen.is_edge
        if np.count_nonzero(rows) > 1:
            jumps = courses.at_camera[rows] - self.road.places[owners[rows]]
            alike = np.ptp(jumps) < JUMP + JUMP_SPREAD * np.abs(jumps).min()
            if alike and (jumps.min() > JUMP or jumps.max() < -JUMP):
                self.road.allow_jump(float(np.abs(jumps).max()), float(np.abs(courses.slope[rows]).min()))

    def _allow_for_a_taper(self, seen: LineMeasurements, courses: Courses, owners: Array) -> None:
        """Where a lane widens or narrows, a line keeps turning up on the same side of its place."""
        for row in np.flatnonzero((owners >= 0) & ~seen.is_edge).tolist():
            line, track = int(owners[row]), self.tracks[owners[row]]
            shift = clamp(float(courses.at_camera[row] - self.road.places[line]), -MOST_SHIFT, MOST_SHIFT)
            track.shift += (shift - track.shift) * TAPER_GAIN
            self.road.allow_shift(line, TAPER_SHARE * max(0.0, abs(track.shift) - USUAL_SHIFT))

    def _find_exits(
        self, seen: LineMeasurements, places: Array, courses: Courses, owners: Array, straying: Array, slack: float
    ) -> tuple[Array, Array]:
        """The rows that stray, and those that leave for an exit. The edge of the paving goes with those."""
        if not self.tracks:
            return straying, straying
        dashed = np.array(
            [owner >= 0 and self.tracks[owner].kind is LineKind.DASHED for owner in owners.tolist()], bool
        )
        dashed &= np.abs(places[:, 0] - self.road.places[owners]) < SAME_LINE  # a taper's far end may lie on a divider
        leaving = leaving_a_divider(seen, places, courses, dashed, slack) if dashed.any() else dashed
        for side in np.unique(np.sign(places[leaving, 0])):
            straying = (straying & ~dashed) | leaving | (seen.is_edge & (np.sign(places[:, 0]) == side))
        return straying, leaving

    def _start_tracks(
        self, seen: LineMeasurements, places: Array, owners: Array, tolerance: Array, gone: Array
    ) -> None:
        for row in np.flatnonzero((owners < 0) & ~gone).tolist():
            place, is_edge = float(middle_of(places[row])), bool(seen.is_edge[row])
            parallel = np.mean(np.abs(places[row] - place) < tolerance[row]) >= PARALLEL_SHARE
            if not parallel or len(self.tracks) >= MAX_TRACKS:
                continue
            twins = [
                line
                for line, track in enumerate(self.tracks)
                if track.is_edge == is_edge and not track.hits and abs(self.road.places[line] - place) < MIN_SEPARATION
            ]
            owners[row] = twins[0] if twins else len(self.tracks)
            if not twins:
                self.tracks.append(Track(is_edge))
                self.road.add_line(place)

    def _drop_lost(self, coast_time: float, frame_time: float) -> None:
        places = self.road.places.tolist()

        def alive(line: int, track: Track) -> bool:
            if track.fork is not None:
                return True
            if track.unseen_time - frame_time > (coast_time if track.confirmed else TENTATIVE_TIME):
                return False
            if track.unseen_distance > COAST_DISTANCE:
                return False
            reach = MIN_SEPARATION * (2 if track.unseen_time - frame_time > STALE_TIME else 1)
            return not any(
                other.is_edge == track.is_edge
                and (other.confirmed, other.evidence) > (track.confirmed, track.evidence)
                and abs(place - places[line]) < reach
                for other, place in zip(self.tracks, places, strict=True)
            )

        kept = [line for line, track in enumerate(self.tracks) if alive(line, track)]
        if len(kept) < len(self.tracks):
            self.tracks = [self.tracks[line] for line in kept]
            self.road.keep_lines(kept)
