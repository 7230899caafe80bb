"""Finds the shipped `config/`, `models/` and `launch/` folders, however Lanewarden was installed."""

import os
from collections.abc import Iterator
from functools import cache
from pathlib import Path

from lanewarden.errors import SetupError

_PACKAGE = Path(__file__).resolve().parent


def _candidate_roots() -> Iterator[Path]:
    yield _PACKAGE / "share"  # a wheel
    if _PACKAGE.match("ros2_ws/src/lanewarden/lanewarden"):
        yield _PACKAGE.parents[3]  # a checkout
    for prefix in filter(None, os.environ.get("AMENT_PREFIX_PATH", "").split(os.pathsep)):
        yield Path(prefix) / "share" / "lanewarden_ros"  # a colcon install


@cache
def _root() -> Path:
    for root in _candidate_roots():
        if (root / "config" / "profiles").is_dir():
            return root
    raise SetupError("cannot find Lanewarden's config and model; after colcon build, source install/setup.bash")


def resource(*parts: str) -> Path:
    """The path of a shipped file, such as `resource("models", "lane.yaml")`."""
    return _root().joinpath(*parts)
