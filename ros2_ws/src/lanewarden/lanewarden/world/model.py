"""Turns the stack's signals into one picture of the world, and says which of them is missing."""

import math

from lanewarden.checks.screen import InputScreen
from lanewarden.config import Config
from lanewarden.signals import BOTH_SIDES, Side, Snapshot, fresh
from lanewarden.signals.link import obeyed
from lanewarden.timing import StepTimer
from lanewarden.world.camera_vehicles import camera_neighbours, unlisted
from lanewarden.world.course import LANE_MEMORY, Course
from lanewarden.world.dead_reckoning import DeadReckoning
from lanewarden.world.ego_lane import EgoLane
from lanewarden.world.lane_view import LaneView
from lanewarden.world.markings import USUAL_LINE_WIDTH, Markings
from lanewarden.world.road_frame import RoadFrame
from lanewarden.world.road_map import RoadMap
from lanewarden.world.situation import Body, Boundary, Neighbour, Situation
from lanewarden.world.tracks import Pose, Tracks

_LANE_PATIENCE = 0.1  # s beyond the timeout; a picture or two may fail on top of a line
_BEND_SMOOTHING = 1.0  # s
_SETTLING_TIME = 3.5  # s for which the estimate of a bend stays in doubt after it has changed
_BRAKING = 0.05  # of the pedal's travel
_BEND_NOISE = 1e-4  # 1/m


class World:
    """Call `observe` first in every cycle. Lengths are at full size, but for those of a `LaneView`."""

    def __init__(self, config: Config, lane_memory: float = LANE_MEMORY) -> None:
        """After `lane_memory` seconds without a line, the road is taken to run on as the car has been driving."""
        self._config, self._scale = config, config.road.scale
        self.body = Body.of(config)
        self.screen = InputScreen(config, ("vehicle", "controls", "lanes", "objects", "road"))
        self.ego = EgoLane(config)
        self.course = Course(config, self.ego.chassis, lane_memory)
        self._reckoning, self._timer = DeadReckoning(config), StepTimer()
        self._tracks, self._markings, self._map = Tracks(self.body, self._scale), Markings(config), RoadMap(config)
        self._now = self._odometer = self._unsettled = 0.0
        self._earlier_bend: float | None = None
        self._inputs = Snapshot()
        self._neighbours: list[Neighbour] | None = None
        self._situation: Situation | None = None
        self.view: LaneView = self.course.update(0.0, None, in_use=False)
        """The lane, or its stand-in. All lateral positions are in its coordinate."""
        self.bend_change = 0.0
        """By how much the curvature has lately changed in a second."""

    @property
    def has_vehicle(self) -> bool:
        return self._reckoning.measured

    @property
    def has_objects(self) -> bool:
        return fresh(self._inputs.objects, self._now, self._config.timeouts.objects) is not None

    @property
    def lane(self) -> LaneView | None:
        """The lane, if it is known in real metres."""
        return None if self.course.blind else self.view

    def observe(
        self, now: float, inputs: Snapshot, accel: float | None = None, angle: float | None = None, in_use: bool = False
    ) -> Snapshot:
        """Returns the inputs, with what is unsound taken out.

        `accel` and `angle` were last asked for, and stand in for a lost vehicle state. While a path is `in_use`, a
        lane that is found again does not take over from its stand-in.
        """
        timeouts, step = self._config.timeouts, self._timer.step(now)
        self._inputs = inputs = self.screen.update(now, inputs)
        self._now, self._neighbours, self._situation = now, None, None
        vehicle = self._reckoning.state(now, step, fresh(inputs.vehicle, now, timeouts.vehicle), accel, angle)
        self.ego.obeyed = obeyed(inputs.link)
        epoch = self.course.epoch
        self.view = view = self.course.update(step, self.ego.observe(now, vehicle, inputs.lanes), in_use)
        if self.screen.time_broke or epoch != self.course.epoch:
            self._tracks.forget()
        self._odometer += self._reckoning.speed * step / self._scale
        self._watch_bend(step)
        if inputs.lanes is not None and not self.course.blind:
            self._markings.observe(view, inputs.lanes, self._odometer)
        self._map.observe(fresh(inputs.road, now, timeouts.road), view.lanes_crossed, self._odometer)
        objects = fresh(inputs.objects, now, timeouts.objects)
        if objects is not None and objects.stamp != self._tracks.stamp:
            heading_error = 0.0 if self.course.blind else self.ego.heading_error
            self._tracks.take_in(objects, self._pose(now - objects.stamp, heading_error))
        return inputs

    def curvature_at(self, distance: float) -> float:
        scale, bend = self._scale, self.ego.bend
        change = 0.0 if self.course.blind else bend.at(distance * scale) - bend.here
        return (self.view.curvature + change) * scale

    @property
    def lane_span(self) -> tuple[float, float]:
        """The middle of our lane and its width; on an unmarked road, of the strip that we drive in."""
        view, scale = self.view, self._scale
        if view.seen(Side.LEFT) and view.seen(Side.RIGHT):
            return view.centre / scale, max(1.0, (view.left_edge - view.right_edge) / scale + USUAL_LINE_WIDTH)
        return view.front_position / scale, self._config.road.lane_width / scale

    @property
    def neighbours(self) -> list[Neighbour]:
        if self._neighbours is None:
            self._neighbours = self._tracks.neighbours(self._now, self._odometer, *self.lane_span)
            lanes = fresh(self._inputs.lanes, self._now, self._config.timeouts.lanes)
            if lanes is not None and lanes.vehicles:
                age, speed = self._now - lanes.stamp, self._reckoning.speed / self._scale
                seen = camera_neighbours(lanes, self._pose(age), age, speed, self.body, self._scale)
                self._neighbours += unlisted(seen, self._neighbours)
        return self._neighbours

    @property
    def situation(self) -> Situation:
        if self._situation is None:
            self._situation = self._describe()
        return self._situation

    def _watch_bend(self, step: float) -> None:
        curvature = self.view.curvature * self._scale
        if self._earlier_bend is None or not self._tracks.stamp:
            self._earlier_bend, self._unsettled = curvature, 0.0
        self._earlier_bend += (curvature - self._earlier_bend) * step / _BEND_SMOOTHING
        change = abs(curvature - self._earlier_bend)
        self._unsettled = max(self._unsettled * (1 - step / _SETTLING_TIME), change - _BEND_NOISE)
        self.bend_change = max(change, self._unsettled)

    def _pose(self, age: float, heading_error: float = 0.0) -> Pose:
        """What the camera itself sees shares its error, and needs no `heading_error`."""
        view, scale = self.view, self._scale
        speed = view.speed / scale
        heading = view.heading - age * view.lateral_accel / max(view.speed, scale)
        position = view.position / scale - speed * math.sin(heading) * age
        frame = RoadFrame(heading + heading_error, lambda distance: self.curvature_at(distance - speed * age))
        return Pose(self._odometer - speed * age, position, frame)

    def _describe(self) -> Situation:
        view, scale, config, odometer = self.view, self._scale, self._config, self._odometer
        lane_lost = self.course.blind or view.age > config.timeouts.lanes + _LANE_PATIENCE
        left, right = (self._boundary(side) for side in BOTH_SIDES)
        status = fresh(self._inputs.status, self._now, config.timeouts.status)
        controls = fresh(self._inputs.controls, self._now, config.timeouts.controls)
        braked = (status is not None and status.aebs_active) or (
            controls is not None and (controls.brake or 0) > _BRAKING
        )
        return Situation(
            now=self._now,
            odometer=odometer,
            speed=self._reckoning.speed / scale,
            position=view.front_position / scale,
            rear_position=view.position / scale,
            lateral_speed=view.lateral_speed / scale,
            curvature=view.curvature * scale,
            left=left,
            right=right,
            road=self._map.read(view.lanes_crossed, odometer, left, right),
            neighbours=self.neighbours,
            lane_lost=lane_lost,
            missing=self._missing(lane_lost),
            blind=not self.has_objects,
            own=self._markings.own(odometer),
            lanes_crossed=view.lanes_crossed,
            curvature_at=self.curvature_at,
            esc_active=status is not None and status.esc_active,
            imposed_decel=max(0.0, -self.ego.chassis.accel / scale) if braked else 0.0,
        )

    def _missing(self, lane_lost: bool) -> str | None:
        tracks = self._tracks
        forwards_only = tracks.saw_ahead and not tracks.saw_behind and not self._config.rmf.rear_view_declared
        lost = (
            ("vehicle state", not self.has_vehicle or "vehicle" in self.screen.faults),
            ("view of the lane", lane_lost),
            ("object list", not self.has_objects),
            ("view to the rear: the object list has only ever seen forwards", forwards_only),
        )
        return next((name for name, gone in lost if gone), None)

    def _boundary(self, side: Side) -> Boundary:
        if self.course.blind:
            return Boundary(self.view.edge(side) / self._scale)
        return self._markings.boundary(side, self.view, self._odometer)
