"""Writes a calibration: the camera file, and the user's config with the camera's keys filled in."""

import math
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import cv2
import yaml

from lanewarden.config.section import lay_over
from lanewarden.errors import InputError
from lanewarden.signals import Intrinsics, Mount, Picture
from lanewarden_lab.output.run_files import check_folder

CAMERA, CONFIG, LENS_CHECK, MOUNT_CHECK = "camera.yaml", "config.yaml", "lens.png", "mount.png"


def check_free(out: Path, names: Iterable[str], overwrite: bool) -> None:
    """A config that we wrote may since have been edited, so even our own files stay unless asked."""
    check_folder(out, ())
    for path in (out / name for name in names):
        if (path.exists() or path.is_symlink()) and not overwrite:
            raise InputError(f"{path} exists; choose another --out, or add --overwrite")


def write_camera(path: Path, lens: Intrinsics) -> None:
    """In the form of ROS's camera_calibration, so that a camera driver can publish it too."""

    def matrix(rows: int, *values: float) -> dict[str, Any]:
        return {"rows": rows, "cols": len(values) // rows, "data": [round(float(value), 8) for value in values]}

    keys = {
        "image_width": lens.width,
        "image_height": lens.height,
        "camera_name": "camera",
        "camera_matrix": matrix(3, lens.fx, 0, lens.cx, 0, lens.fy, lens.cy, 0, 0, 1),
        "distortion_model": lens.model,
        "distortion_coefficients": matrix(1, *lens.distortion),
        "rectification_matrix": matrix(3, 1, 0, 0, 0, 1, 0, 0, 0, 1),
        "projection_matrix": matrix(3, lens.fx, 0, lens.cx, 0, 0, lens.fy, lens.cy, 0, 0, 0, 1, 0),
    }
    _write_yaml(path, keys)


def mount_keys(mount: Mount) -> dict[str, Any]:
    return {
        "position": [round(length, 3) for length in (mount.x, mount.y, mount.z)],
        "pitch_deg": round(math.degrees(mount.pitch), 2),
        "yaw_deg": round(math.degrees(mount.yaw), 2),
    } | ({"roll_deg": round(math.degrees(mount.roll), 2)} if mount.roll else {})


def write_config(path: Path, given: Mapping[str, Any], camera: Mapping[str, Any]) -> None:
    _write_yaml(path, lay_over({"format_version": 1, **given}, {"camera": dict(camera)}))


def write_picture(path: Path, picture: Picture) -> None:
    path.write_bytes(cv2.imencode(".png", picture)[1].tobytes())


class _Dumper(yaml.SafeDumper):
    """Keys a line each, and lists of numbers on one line."""


_Dumper.add_multi_representer(Path, lambda dumper, path: dumper.represent_str(str(path)))
_Dumper.add_representer(list, lambda dumper, items: dumper.represent_sequence("tag:yaml.org,2002:seq", items, True))


def _write_yaml(path: Path, keys: Mapping[str, Any]) -> None:
    path.write_text(yaml.dump(keys, Dumper=_Dumper, sort_keys=False, allow_unicode=True, width=120), encoding="utf-8")
