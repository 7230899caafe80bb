"""`python -m lanewarden_ros.nodes NAME[,NAME...] [--ros-args ...]` runs those nodes in one process."""

import sys

from lanewarden_ros.nodes.runner import run

run(sys.argv[1] if len(sys.argv) > 1 else "")
