"""Keeps the lines from picture to picture: matches sightings to them, starts new ones and drops lost ones."""

import numpy as np

from lanewarden.perception.arrays import Array
from lanewarden.perception.odometry import Motion
from lanewarden.perception.road_filter import RoadFilter
from lanewarden.perception.sightings import Sightings
from lanewarden.perception.track import Track
from lanewarden.signals import LineKind

MATCH_GATE = (0.35, 0.015)  # m, and m for each metre ahead
FIT_GATE = (0.12, 0.006)
MAX_FLARE = (0.006, 0.003)  # rad off the road's course, and the rad of unforeseen pitch that add to it
WITNESS_SHARE = 0.6
MIN_POINTS = 8
PARALLEL_SHARE = 0.7  # of a new line's points must fit the road's shape
MIN_SEPARATION = 0.45  # m; lines closer together are one
MAX_TRACKS = 9
COAST_DISTANCE = 35.0  # m that a line is carried on odometry alone
COAST_TIME = 3.0  # s
BLIND_COAST_TIME = 0.6  # s, with no yaw rate; less where the road can swing round fast
TENTATIVE_TIME = 0.25
EVIDENCE_TIME = 1.0
STALE_TIME = 0.25  # s unseen, after which a line gives way to a new one beside it


def middle_of(values: Array) -> Array:
    """The median of each row, at a tenth of the cost of `numpy.median`."""
    return np.sort(values, axis=-1)[..., values.shape[-1] // 2]


class Tracker:
    """`tracks[i]` is the line at `road.places[i]`."""

    def __init__(self, road: RoadFilter) -> None:
        self.road = road
        self.tracks: list[Track] = []
        self.support = 0.0  # the heat of the last picture's line points that fit

    def predict(self, motion: Motion, resting_pitch: float, slack: float = 1.0) -> None:
        self.road.predict(motion, resting_pitch)
        self.support = 0.0
        for track in self.tracks:
            track.unseen_time += motion.duration
            track.unseen_distance += abs(motion.distance or 0.0)
            track.reach -= motion.distance or 0.0
            track.evidence *= max(0.0, 1 - motion.duration / EVIDENCE_TIME)
        self._drop_lost(BLIND_COAST_TIME / slack if motion.turn is None else COAST_TIME, motion.duration)

    def correct(self, seen: Sightings, slack: float = 1.0, calibrated: bool = False) -> None:
        """Take in one picture. `slack` widens the gates where the road's shape changes fast."""
        ahead = np.abs(seen.points - seen.camera.foot)
        places = self.road.place_of(seen.points)
        gate, tolerance = (base + rate * slack * ahead for base, rate in (MATCH_GATE, FIT_GATE))
        owners = self._match(seen, places, gate)
        peeling, leaving = self._peeling(seen, places, owners, slack, calibrated)
        self._start_tracks(seen, places, owners, tolerance)
        owners[peeling] = -1
        if not self.tracks:
            return
        lines = np.broadcast_to(owners[:, None], places.shape)
        used = (lines >= 0) & (np.abs(places - self.road.places[lines]) < 2 * gate)
        if not used.any():
            return
        # Where one stripe of a double line is dashed, the other alone is not the middle of the marking.
        lone_stripe = seen.sharp & ~seen.double & np.array([track.double for track in self.tracks])[lines]
        sigma = np.where(lone_stripe, tolerance, seen.sigma)
        fits = np.zeros_like(used)
        fits[used] = (
            np.abs(self.road.correct(seen.camera, seen.points[used], sigma[used], lines[used])) < tolerance[used]
        )
        for line in set(owners.tolist()) - {-1}:
            points = fits & (lines == line)
            if np.count_nonzero(points) >= MIN_POINTS:
                self.tracks[line].see(seen, points)
        # A line that leaves is accounted for, as long as another one fits: it is no reason to look for the road anew.
        on_lines = ~seen.is_edge[:, None]
        explained = fits | (leaving[:, None] & (np.count_nonzero(fits & on_lines) >= MIN_POINTS))
        self.support = float(seen.heat[explained & on_lines].sum())

    def _match(self, seen: Sightings, places: Array, gate: Array) -> Array:
        """The track of each row, or -1."""
        if not self.tracks:
            return np.full(len(seen), -1)
        closeness = np.maximum(1 - ((places[:, None] - self.road.places[:, None]) / gate[:, None]) ** 2, 0).sum(axis=2)
        closeness *= seen.is_edge[:, None] == np.array([track.is_edge for track in self.tracks])
        return np.where(closeness.max(axis=1) >= MIN_POINTS * 0.75, closeness.argmax(axis=1), -1)

    def _peeling(
        self, seen: Sightings, places: Array, owners: Array, slack: float, calibrated: bool
    ) -> tuple[Array, Array]:
        """The rows that stray from the road's course while another keeps to it, and those that leave for an exit."""
        weight = seen.sigma**-2
        x = seen.points.real - ((weight * seen.points.real).sum(axis=1) / weight.sum(axis=1))[:, None]
        spread = (weight * x * x).sum(axis=1) + 1e-9
        course, doubt = (weight * x * places).sum(axis=1) / spread, spread**-0.5
        flare = np.abs(course)
        limit = slack * (MAX_FLARE[0] + MAX_FLARE[1] * np.abs(places[:, 0]) / seen.camera.mount.z)
        witness = (owners >= 0) & ~seen.is_edge & (flare < WITNESS_SHARE * limit) & (doubt < limit)
        peeling = np.asarray((owners >= 0) & (flare > limit + 2 * doubt) & witness.any())
        dashed = np.array(
            [owner >= 0 and self.tracks[owner].kind is LineKind.DASHED for owner in owners.tolist()], bool
        )
        if not calibrated or not dashed.any():  # a guessed pitch is too unsteady to tell whether two lines part
            return peeling, np.zeros_like(peeling)

        # A solid line has far more paint than a divider, and may already have bent the road's course after it. Where
        # the two part, it is the solid line that leaves, and the edge of the paving beyond it.
        divider = int(np.argmin(np.where(dashed, doubt, np.inf)))
        apart = places[:, 0] - places[divider, 0]
        allowed = slack * (MAX_FLARE[0] + MAX_FLARE[1] * np.abs(apart) / seen.camera.mount.z)
        parting = np.sign(apart) * (course - course[divider]) > allowed + 2 * np.hypot(doubt, doubt[divider])
        leaving = parting & ~dashed & ~seen.is_edge
        for side in np.unique(np.sign(apart[leaving])):
            peeling = (peeling & ~dashed) | leaving | (seen.is_edge & (np.sign(apart) == side))
        return peeling, leaving

    def _start_tracks(self, seen: Sightings, places: Array, owners: Array, tolerance: Array) -> None:
        for row in np.flatnonzero(owners < 0).tolist():
            place, is_edge = float(middle_of(places[row])), bool(seen.is_edge[row])
            parallel = np.mean(np.abs(places[row] - place) < tolerance[row]) >= PARALLEL_SHARE
            if not parallel or len(self.tracks) >= MAX_TRACKS:
                continue
            twins = [
                line
                for line, track in enumerate(self.tracks)
                if track.is_edge == is_edge
                and not track.sightings
                and abs(self.road.places[line] - place) < MIN_SEPARATION
            ]
            owners[row] = twins[0] if twins else len(self.tracks)
            if not twins:
                self.tracks.append(Track(is_edge))
                self.road.add_line(place)

    def _drop_lost(self, coast_time: float, frame_time: float) -> None:
        places = self.road.places.tolist()

        def alive(line: int, track: Track) -> bool:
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
