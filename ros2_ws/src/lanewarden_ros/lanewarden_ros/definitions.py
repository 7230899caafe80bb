"""Where the sources of `lanewarden_msgs` are, for building them and for writing bags without ROS."""

from pathlib import Path

from lanewarden.errors import SetupError
from lanewarden.resources import resource

PACKAGE = "lanewarden_msgs"


def message_sources() -> Path:
    """The folder with `CMakeLists.txt`, `msg/` and `srv/`."""
    for folder in (resource(PACKAGE), resource("ros2_ws", "src", PACKAGE)):
        if (folder / "msg").is_dir():
            return folder
    raise SetupError(f"the sources of {PACKAGE} are missing from this installation")


def message_definitions() -> dict[str, str]:
    """The text of each message, by its full type name."""
    paths = sorted((message_sources() / "msg").glob("*.msg"))
    return {f"{PACKAGE}/msg/{path.stem}": path.read_text(encoding="utf-8") for path in paths}
