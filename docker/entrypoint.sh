#!/usr/bin/env bash
set -e
# shellcheck source=/dev/null
source /opt/lanewarden/ros2_ws/install/setup.bash
exec "$@"
