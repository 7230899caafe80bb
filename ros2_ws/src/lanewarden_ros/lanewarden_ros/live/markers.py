"""A scene as `visualization_msgs/MarkerArray`, for RViz and Foxglove."""

from typing import Any

from geometry_msgs.msg import Point, Vector3
from std_msgs.msg import ColorRGBA
from visualization_msgs.msg import Marker, MarkerArray

from lanewarden.config.vehicle import VehicleConfig
from lanewarden.display.lamps import PALE, Colour
from lanewarden_ros.live.scene import Box, Polyline, Scene
from lanewarden_ros.topics import BASE_FRAME

LIFETIME = 2  # s, so that a viewer does not keep the last scene of a node that has ended

# In widths of our vehicle, so that a model car looks like a real one.
_LINE_WIDTH = 0.1
_CAR_HEIGHT = 0.75
_TEXT_HEIGHT = 0.5


def encode_markers(scene: Scene, caption: str, vehicle: VehicleConfig) -> Any:
    """The stamps are zero, which a viewer reads as the newest transform."""
    unit = vehicle.width
    markers = [Marker(action=Marker.DELETEALL)]
    markers += [_line(polyline, unit) for polyline in scene.polylines]
    markers += [_cube(box, unit) for box in scene.boxes]
    markers += [_text("labels", box.label, (box.x, box.y, 1.2 * unit), unit) for box in scene.boxes if box.label]
    markers.append(_text("status", caption, (0.0, 0.0, 2 * unit), unit))
    for number, marker in enumerate(markers):
        marker.id, marker.header.frame_id, marker.lifetime.sec = number, BASE_FRAME, LIFETIME
        marker.frame_locked = True
    return MarkerArray(markers=markers)


def _line(polyline: Polyline, unit: float) -> Any:
    points = (
        polyline.points[: len(polyline.points) // 2 * 2] if polyline.dashed else polyline.points
    )  # a dash is a pair
    return Marker(
        ns=polyline.group,
        type=Marker.LINE_LIST if polyline.dashed else Marker.LINE_STRIP,
        points=[Point(x=x, y=y) for x, y in points],
        scale=Vector3(x=_LINE_WIDTH * unit),
        color=_rgba(polyline.colour),
    )


def _cube(box: Box, unit: float) -> Any:
    flat = box.group == "gap"
    height, least = (0.01 if flat else _CAR_HEIGHT) * unit, _LINE_WIDTH * unit
    size = Vector3(x=max(box.length, least), y=max(box.width, least), z=height)
    marker = Marker(ns=box.group, type=Marker.CUBE, scale=size, color=_rgba(box.colour, 0.35 if flat else 1.0))
    marker.pose.position = Point(x=box.x, y=box.y, z=height / 2)
    return marker


def _text(group: str, text: str, place: tuple[float, float, float], unit: float) -> Any:
    size = Vector3(z=_TEXT_HEIGHT * unit)
    marker = Marker(ns=group, type=Marker.TEXT_VIEW_FACING, text=text, scale=size, color=_rgba(PALE))
    marker.pose.position = Point(x=place[0], y=place[1], z=place[2])
    return marker


def _rgba(colour: Colour, opacity: float = 1.0) -> Any:
    blue, green, red = (part / 255 for part in colour)
    return ColorRGBA(r=red, g=green, b=blue, a=opacity)
