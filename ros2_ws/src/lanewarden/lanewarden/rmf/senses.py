"""Turns the stack's signals into a `Situation`, and says which of them is missing."""

from lanewarden.checks.screen import InputScreen
from lanewarden.config import Config
from lanewarden.control.blind import BlindCourse
from lanewarden.control.lane_follower import LaneFollower
from lanewarden.control.lane_view import LaneView
from lanewarden.control.reckoning import Reckoning
from lanewarden.rmf.markings import Marking
from lanewarden.rmf.situation import Body, Boundary, Road, Situation
from lanewarden.rmf.tracks import Pose, Tracks
from lanewarden.signals import (
    BOTH_SIDES,
    Lanes,
    RoadContext,
    RoadType,
    Side,
    Snapshot,
    StopRequest,
    fresh,
)
from lanewarden.signals.link import obeyed
from lanewarden.timing import StepTimer
from lanewarden.units import KMH

_LANE_PATIENCE = 0.1  # s beyond the timeout; a picture or two may fail on top of a line
_AHEAD_SMOOTHING = 1.0  # s
_BEHIND_SMOOTHING = 40.0  # m; the road behind is the one that we have just driven


class Senses:
    def __init__(self, config: Config) -> None:
        self._config = config
        self._scale = config.road.scale
        self._tracks = Tracks(Body.of(config), self._scale)
        self._markings = {side: Marking(side, self._scale) for side in BOTH_SIDES}
        self._timer = StepTimer()
        self.follower = LaneFollower(config)
        self.blind_course = BlindCourse(self._scale)
        self.screen = InputScreen(config, ("vehicle", "controls", "lanes", "objects", "road"))
        self._reckoning = Reckoning(config)
        self._odometer = 0.0
        self._curvature_ahead = self._curvature_behind = self._watched = 0.0
        self._context: RoadContext | None = None
        self._road = self._read_road(None)
        self._crossed_then = 0

    @property
    def has_vehicle(self) -> bool:
        return self._reckoning.measured

    def observe(self, now: float, inputs: Snapshot, last: StopRequest | None) -> Snapshot:
        """Call every cycle, and use only the inputs that it returns."""
        step = self._timer.step(now)
        inputs = self.screen.update(now, inputs)
        if self.screen.time_broke:
            self._tracks = Tracks(Body.of(self._config), self._scale)
        accel = last.accel if last else None
        angle = last.steering.angle if last and last.steering else None
        measured = fresh(inputs.vehicle, now, self._config.timeouts.vehicle)
        vehicle = self._reckoning.state(now, step, measured, accel, angle)
        self.follower.obeyed = obeyed(inputs.link)
        command = fresh(inputs.command, now, self._config.timeouts.request)
        self.follower.chassis.pause_learning(bool(command and command.yaw_moment))  # the brakes turn the car
        view = self.follower.observe(now, vehicle, inputs.lanes)
        travelled = self._reckoning.speed * step / self._scale
        self._odometer += travelled
        if view is not None:
            self.blind_course.observe(view, step)
            self._watched += step
            curvature, first = view.curvature * self._scale, step / max(self._watched, 1e-3)
            self._curvature_ahead += (curvature - self._curvature_ahead) * max(first, step / _AHEAD_SMOOTHING)
            self._curvature_behind += (curvature - self._curvature_behind) * max(first, travelled / _BEHIND_SMOOTHING)
        context = fresh(inputs.road, now, self._config.timeouts.road)
        if context is not self._context:
            self._context, self._crossed_then = context, view.lanes_crossed if view else 0
        return inputs

    @property
    def view(self) -> LaneView | None:
        """The lane, if it is known in real metres."""
        view = self.follower.view
        return None if view is None or view.guessed else view

    def situation(self, now: float, inputs: Snapshot) -> Situation:
        view, scale, timeouts = self.view, self._scale, self._config.timeouts
        speed = self._reckoning.speed / scale
        objects = fresh(inputs.objects, now, timeouts.objects)
        if objects is not None and objects.stamp != self._tracks.stamp:
            self._tracks.take_in(objects, self._pose(view, speed, now - objects.stamp))
        lane_lost = view is None or view.age > timeouts.lanes + _LANE_PATIENCE
        no_vehicle = not self.has_vehicle or "vehicle" in self.screen.faults
        lost = (("vehicle state", no_vehicle), ("view of the lane", lane_lost), ("object list", not objects))
        self._road = self._read_road(self._context, view.lanes_crossed - self._crossed_then if view else 0)
        left, right = (self._boundary(side, view, inputs.lanes) for side in BOTH_SIDES)
        lane_width = max(1.0, left.edge - right.edge + left.width)
        return Situation(
            now=now,
            odometer=self._odometer,
            speed=speed,
            position=view.front_position / scale if view else 0.0,
            rear_position=view.position / scale if view else 0.0,
            lateral_speed=view.lateral_speed / scale if view else 0.0,
            curvature=self._curvature_ahead,
            left=left,
            right=right,
            road=self._road,
            neighbours=self._tracks.neighbours(now, self._odometer, (left.edge + right.edge) / 2, lane_width),
            lane_lost=lane_lost,
            missing=next((name for name, gone in lost if gone), None),
        )

    def _pose(self, view: LaneView | None, speed: float, age: float) -> Pose:
        if view is None:
            bend = (self.follower.chassis.yaw_rate or 0.0) / max(speed, 5.0)
            return Pose(self._odometer - speed * age, 0.0, 0.0, bend, bend)
        return Pose.earlier(view, age, self._odometer, self._scale, (self._curvature_ahead, self._curvature_behind))

    def _boundary(self, side: Side, view: LaneView | None, lanes: Lanes | None) -> Boundary:
        if view is None or lanes is None:
            return Boundary(side.sign * self._config.road.lane_width / self._scale / 2)
        return self._markings[side].boundary(view, lanes)

    def _full_size(self, length: float | None) -> float | None:
        return None if length is None or not length >= 0 else length / self._scale

    def _read_road(self, context: RoadContext | None, crossed_since: int = 0) -> Road:
        road = self._config.road
        if context is None:
            context = RoadContext(0.0, left_hand_traffic=road.traffic_side == "left", two_way=road.two_way)
        slow_side = Side.LEFT if context.left_hand_traffic else Side.RIGHT
        return Road(
            limit=self._full_size(context.speed_limit) or road.limit_kmh * KMH / self._scale,
            slow_side=slow_side,
            urban=context.road_type is RoadType.URBAN if context.road_type else road.type == "urban",
            two_way=context.two_way,
            lanes=context.lanes or road.lanes,
            lane=None if context.lane is None else context.lane - slow_side.sign * crossed_since,
            shoulder=self._full_size(road.shoulder if context.shoulder_width is None else context.shoulder_width),
            shoulder_length=self._full_size(context.shoulder_length),
            median_shoulder=self._full_size(context.median_shoulder_width),
        )
