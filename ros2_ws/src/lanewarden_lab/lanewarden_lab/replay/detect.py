"""The work of `detect`: reads pictures, finds their lines and vehicles, and writes them as text, JSON and overlays."""

import json
import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import Any

import cv2
import numpy as np

from lanewarden.config import Config, change_config
from lanewarden.display.overlay import draw_vehicle
from lanewarden.errors import InputError
from lanewarden.perception.calibration_files import read_calibration
from lanewarden.perception.health import MIN_SIDE
from lanewarden.perception.lens import fit_intrinsics
from lanewarden.perception.pipeline import LanePerception
from lanewarden.perception.segmenter import Segmenter
from lanewarden.perception.stills import PictureLine, find_lines
from lanewarden.perception.vehicles.boxes import Box
from lanewarden.perception.vehicles.detector import VehicleDetector
from lanewarden.perception.vehicles.far_view import far_window
from lanewarden.perception.vehicles.ranging import distance_of, sight
from lanewarden.perception.views import mean_of_views
from lanewarden.signals import LaneLine, Lanes, LineColour, Picture
from lanewarden_ros.images import decode_bytes

SUFFIXES = (".jpg", ".jpeg", ".png", ".bmp", ".webp", ".tif", ".tiff", ".ppm", ".pgm")
ROLE_COLOURS = {"left": (80, 220, 60), "right": (255, 170, 40), "far_left": (230, 90, 220), "far_right": (60, 140, 255)}

_OVERLAY_END = b"\xff\xfe\x00\x0clanewarden\xff\xd9"  # a JPEG comment that marks the file as ours, then the end marker


def list_pictures(paths: Sequence[Path]) -> list[Path]:
    """The files as given, and the pictures in each folder."""
    pictures = []
    for path in paths:
        if not path.exists():
            raise InputError(f"{path} does not exist")
        inside = sorted(file for file in path.glob("*") if file.suffix.lower() in SUFFIXES) if path.is_dir() else [path]
        if not inside:
            raise InputError(f"{path} holds no pictures")
        pictures += inside
    return pictures


def read_picture(path: Path) -> Picture:
    try:
        image = decode_bytes(np.fromfile(path, np.uint8))
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from error
    except InputError as error:
        raise InputError(f"{path} is not a picture that can be used: {error}") from error
    if min(image.shape[:2]) < MIN_SIDE:
        raise InputError(f"{path} is {image.shape[1]}x{image.shape[0]}; a side needs at least {MIN_SIDE} pixels")
    return image


@dataclass(frozen=True)
class PictureVehicle:
    box: Box
    distance: float  # from the camera to its near end
    sigma: float

    def as_keys(self) -> dict[str, Any]:
        box = self.box
        ranged = {"distance": round(self.distance, 2), "sigma": round(self.sigma, 2)}
        return {
            "box": [round(each, 1) for each in box.corners],
            **ranged,
            "kind": str(box.kind),
            "score": round(box.score, 2),
        }


@dataclass(frozen=True)
class Detection:
    path: Path
    lines: list[PictureLine]
    ground: dict[str, LaneLine]  # by role; only with a calibration and a mount
    vehicles: list[PictureVehicle] | None = None  # None with no detector

    def as_json(self) -> str:
        keys = {"format_version": 1, "image": str(self.path), "lines": list(map(self._keys, self.lines))}
        return json.dumps(
            keys if self.vehicles is None else keys | {"vehicles": [each.as_keys() for each in self.vehicles]}
        )

    def as_text(self) -> str:
        vehicles = ", ".join(f"{each.box.kind} at {each.distance:.3g} m" for each in self.vehicles or ())
        lines = ", ".join(map(self._words, self.lines)) or "no lines"
        return f"{self.path}: {lines}" + ("" if self.vehicles is None else f"; {vehicles or 'no vehicles'}")

    def _keys(self, line: PictureLine) -> dict[str, Any]:
        keys: dict[str, Any] = {"role": line.role, "kind": str(line.kind), "colour": str(line.colour)}
        if ground := self.ground.get(line.role):
            keys["ground"] = {name: round(getattr(ground, name), 5) for name in ("offset", "slope", "curvature")}
        return keys | {"points": np.round(line.points, 1).tolist()}

    def _words(self, line: PictureLine) -> str:
        colour = "" if line.colour is LineColour.UNKNOWN else f" {line.colour}"
        ground = self.ground.get(line.role)
        return f"{line.role} {line.kind}{colour}" + (f" at {ground.offset:+.2f} m" if ground else "")


class Detector:
    def __init__(self, config: Config) -> None:
        self._config = change_config(config, {"perception": {"vehicles": False}})
        self._segment = Segmenter(config.perception)
        self._find_vehicles = VehicleDetector(config.perception) if config.perception.vehicles else None
        self._intrinsics = read_calibration(config.camera.calibration) if config.camera.calibration else None

    def detect(self, path: Path, image: Picture) -> Detection:
        maps = mean_of_views(image, self._segment)
        lines = find_lines(image, maps, self._straight_ahead(path, image))
        if self._intrinsics is None and self._find_vehicles is None:
            return Detection(path, lines, {})
        perception = LanePerception(self._config, lambda _: maps)
        lanes = perception.measure_still(image)
        ground = {role: line for role in ROLE_COLOURS if (line := getattr(lanes, role)) and not lanes.guessed}
        return Detection(path, lines, ground, self._vehicles(image, perception, lanes))

    def _straight_ahead(self, path: Path, image: Picture) -> float:
        if self._intrinsics is None:
            return 0.5
        try:
            lens = fit_intrinsics(self._intrinsics, (image.shape[1], image.shape[0]))
        except InputError as error:
            raise InputError(f"{path}: {error}") from error
        return (lens.cx + lens.fx * math.tan(math.radians(self._config.camera.yaw_deg))) / lens.width

    def _vehicles(self, image: Picture, perception: LanePerception, lanes: Lanes) -> list[PictureVehicle] | None:
        """The nearest first."""
        if self._find_vehicles is None or (view := perception.view_of_the_road) is None:
            return None
        scale, found = self._config.road.scale, []
        boxes = self._find_vehicles(image, far_window(view[0], lanes, scale))
        for sighting in filter(None, (sight(box, *view) for box in boxes)):
            found.append(PictureVehicle(sighting.box, *(scale * each for each in distance_of(sighting))))
        return sorted(found, key=lambda each: each.distance)


class OverlayFolder:
    """Pictures of the same name get a number each, and no overlay takes the name of its source."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._written: set[str] = set()
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"cannot make the folder {folder}: {error.strerror}") from error

    def write(self, image: Picture, detection: Detection) -> None:
        overlay, thickness = image.copy(), max(1, round(image.shape[1] / 400))
        for vehicle in reversed(detection.vehicles or ()):
            draw_vehicle(overlay, vehicle.box.corners, vehicle.distance)
        for index, line in enumerate(detection.lines, 1):
            colour, corner = ROLE_COLOURS[line.role], (4 * thickness, 9 * thickness * index)
            cv2.polylines(overlay, [np.rint(line.points).astype(np.int32)], False, colour, thickness, cv2.LINE_AA)
            label = f"{line.role}: {line.kind}"
            cv2.putText(overlay, label, corner, cv2.FONT_HERSHEY_SIMPLEX, thickness / 4, colour, 1, cv2.LINE_AA)
        names = (f"{detection.path.stem}.lanes{'' if number == 1 else f'-{number}'}.jpg" for number in count(1))
        name = next(name for name in names if name not in self._written)
        self._written.add(name)
        path = self._folder / name
        try:
            if path.is_symlink() or (path.exists() and not path.read_bytes().endswith(_OVERLAY_END)):
                raise InputError(f"{path} was not written by Lanewarden; move it, or choose another --out")
            path.write_bytes(cv2.imencode(".jpg", overlay)[1].tobytes()[:-2] + _OVERLAY_END)
        except OSError as error:
            raise InputError(f"cannot write {path}: {error.strerror}") from error
