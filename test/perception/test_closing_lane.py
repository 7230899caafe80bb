"""A line that turns in to close the lane beside ours is no bend of the road."""

import pytest

from collapse_drives import driven
from opendrive_files import lane, mark, section, write_road


@pytest.mark.parametrize("taper", [50, 80])
def test_a_driver_beside_a_lane_that_closes_is_left_alone(tmp_path, taper):
    closing = f'a="3.5" c="{-10.5 / taper**2}" d="{7 / taper**3}"'
    offsets = f'<laneOffset s="0" a="3.5" b="0" c="0" d="0"/><laneOffset s="130" b="0" {closing}/>'
    offsets += f'<laneOffset s="{130 + taper}" a="0" b="0" c="0" d="0"/>'
    sections = [
        section(0, lane(-1, paint=mark("broken")), lane(-2)),
        section(130, lane(-1, width=closing, paint=mark("none")), lane(-2)),
        section(130 + taper, lane(-1)),
    ]
    road = {"file": str(write_road(tmp_path, sections=offsets + "".join(sections)))}
    run = driven({"duration": 5.5, "road": road, "ego": {"lane": 1, "s": 60, "speed_kmh": 110}}, "camera")
    assert not (run.ever("csf") or run.ever("guard"))
