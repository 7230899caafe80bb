"""For colcon. pip uses the pyproject.toml at the top of the repository."""

import os
from pathlib import Path

from setuptools import find_packages, setup

TOP = Path(__file__).resolve().parents[3]
SHARED = {
    "launch": ("launch", "*.launch.py"),
    "config": ("config", "*.*"),
    "config/profiles": ("config/profiles", "*.yaml"),
    "config/families": ("config/families", "*.yaml"),
    "config/scenarios": ("config/scenarios", "*.yaml"),
    "config/vehicles": ("config/vehicles", "*.*"),
    "models": ("models", "*.*"),
    "lanewarden_msgs/msg": ("ros2_ws/src/lanewarden_msgs/msg", "*.msg"),
}
EXECUTABLES = ("lane_detector", "driver_monitor", "lane_keep", "rmf_planner", "command_gate", "cabin_camera")
EXECUTABLES += ("vehicle_adapter", "object_adapter", "live_view")

setup(
    name="lanewarden_ros",
    version="0.1.0",
    packages=find_packages(),
    package_data={"lanewarden_ros": ["py.typed", "*.cmake", "live/page/*", "tf2_msgs/*.*", "tf2_msgs/msg/*"]},
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/lanewarden_ros"]),
        ("share/lanewarden_ros", ["package.xml"]),
        *(
            (f"share/lanewarden_ros/{target}", sorted(os.path.relpath(path) for path in (TOP / folder).glob(pattern)))
            for target, (folder, pattern) in SHARED.items()
        ),
    ],
    entry_points={"console_scripts": [f"{name} = lanewarden_ros.nodes.runner:main" for name in EXECUTABLES]},
)
