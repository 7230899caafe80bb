"""What the map, or else the config, says of the road, carried on between its messages."""

from lanewarden.config import Config
from lanewarden.signals import LineKind, RoadContext, RoadType, Side
from lanewarden.units import KMH
from lanewarden.world.situation import Boundary, Road


class RoadMap:
    def __init__(self, config: Config) -> None:
        self._road, self._scale = config.road, config.road.scale
        self._context: RoadContext | None = None
        self._heard_at = (0, 0.0)  # lanes crossed, and the odometer
        self._fastest: int | None = None  # the fastest lane, as lanes crossed count

    def observe(self, context: RoadContext | None, lanes_crossed: int, odometer: float) -> None:
        if context is not self._context:
            self._context, self._heard_at = context, (lanes_crossed, odometer)

    def read(self, lanes_crossed: int, odometer: float, left: Boundary, right: Boundary) -> Road:
        road, context = self._road, self._context
        if context is None:
            context = RoadContext(0.0, left_hand_traffic=road.traffic_side == "left", two_way=road.two_way)
        slow_side = Side.LEFT if context.left_hand_traffic else Side.RIGHT
        lanes, length = context.lanes or road.lanes, self._full_size(context.shoulder_length)
        lane = self._count_lane(
            lanes, lanes_crossed, slow_side, *((right, left) if context.left_hand_traffic else (left, right))
        )
        return Road(
            limit=self._full_size(context.speed_limit) or road.limit_kmh * KMH / self._scale,
            slow_side=slow_side,
            urban=context.road_type is RoadType.URBAN if context.road_type else road.type == "urban",
            two_way=context.two_way,
            lanes=lanes,
            lane=lane if context.lane is None else context.lane - slow_side.sign * (lanes_crossed - self._heard_at[0]),
            shoulder=self._full_size(road.shoulder if context.shoulder_width is None else context.shoulder_width),
            shoulder_length=None if length is None else length - (odometer - self._heard_at[1]),
            median_shoulder=self._full_size(context.median_shoulder_width),
            shoulder_mapped=context.shoulder_width is not None,
        )

    def _count_lane(
        self, lanes: int | None, crossed: int, slow_side: Side, fast: Boundary, slow: Boundary
    ) -> int | None:
        """Once the markings have shown the fastest lane, the slowest can be told from a slip lane beyond it."""
        if fast.kind is LineKind.SOLID and not fast.lane_beyond and slow.kind is LineKind.DASHED:
            self._fastest = crossed
        if lanes is None or self._fastest is None:
            return None
        return 1 if lanes - slow_side.sign * (crossed - self._fastest) == 1 else None

    def _full_size(self, length: float | None) -> float | None:
        return None if length is None or not length >= 0 else length / self._scale
