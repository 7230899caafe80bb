"""`python -m lanewarden_ros.nodes NAME [--ros-args ...]` runs one node."""

import sys

from lanewarden_ros.nodes.runner import run

run(sys.argv[1] if len(sys.argv) > 1 else "")
