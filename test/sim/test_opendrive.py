"""OpenDRIVE roads: their geometry against a second reader, their lanes, and drives on them."""

import math
from xml.etree import ElementTree

import numpy as np
import pytest
from pyxodr.road_objects.network import RoadNetwork
from scipy.spatial import KDTree

from lanewarden.config import load_config
from lanewarden.errors import InputError
from lanewarden.signals import LineKind, RoadContext
from lanewarden_lab.harness.closed_loop import drive
from lanewarden_lab.sim.roads.road import Road
from lanewarden_lab.sim.scenario import load_scenario, make_scenario
from opendrive_files import geometry, lane, mark, section, write_road

SHARED = ("alks_road_different_curvatures", "crest-curve", "curves", "e6mini", "e6mini-lht")
SHARED += ("straight_500m_roadmarks", "two_plus_one", "velodrome")
STEP = 0.05


def scenario_on(file, road=None, **keys):
    return make_scenario({"duration": 1, "road": {"file": str(file)} | (road or {})} | keys, load_config())


def road_of(file, **road):
    return Road(scenario_on(file, road).road)


def truths(file, sensors="ideal", **keys):
    return [cycle.truth for cycle in drive(scenario_on(file, **keys), load_config(), sensors)]


def on_the_map(road, file):
    """s, and the place and the left normal of the reference line there, from the road's curvature alone."""
    start = ElementTree.parse(file).find("road/planView/geometry").attrib
    s = np.arange(0, road.layout.length, STEP)
    flat = [road.curvature(at) / math.sqrt(1 - road.layout.crossfall.at(at) ** 2) for at in s + STEP / 2]
    turns = np.array(flat) * STEP
    headings = float(start["hdg"]) + np.cumsum(turns) - turns
    steps = STEP * np.exp(1j * (headings + turns / 2))
    return s, complex(float(start["x"]), float(start["y"])) + np.cumsum(steps) - steps, 1j * np.exp(1j * headings)


def furthest_off(points, line):
    """Across the polyline `line`, leaving out its ends."""
    _, index = KDTree(line).query(np.column_stack([points.real, points.imag]))
    inside, line = (index > 0) & (index < len(line) - 1), line[:, 0] + 1j * line[:, 1]
    index, points = index[inside], points[inside]
    along = line[index + 1] - line[index - 1]
    return np.abs(((points - line[index]) * abs(along) / along).imag).max()


def furthest_from_the_second_reader(file):
    road, theirs = road_of(file), RoadNetwork(str(file), resolution=0.1).get_roads()[0]
    s, axis, left = (each[::10] for each in on_the_map(road, file))
    worst = furthest_off(axis, theirs.reference_line)
    lanes = (each for part in theirs.lane_sections for each in part.lanes if each.type == "driving")
    borders = [
        axis + left * [road.outward * b.offset.at(at) - road.axis for at in s] for b in road.layout.borders.values()
    ]
    for their_lane in (each for each in lanes if road.spec.two_way or each.id * road.outward < 0):
        worst = max(worst, min(furthest_off(border, their_lane.boundary_line) for border in borders))
    return worst


@pytest.mark.parametrize("name", SHARED)
def test_every_lane_lies_within_two_centimetres_of_where_a_second_reader_has_it(data_dir, name):
    assert furthest_from_the_second_reader(data_dir / "roads" / f"{name}.xodr") <= 0.02


@pytest.mark.parametrize(
    "shape",
    [
        '<poly3 a="0" b="0" c="0.001" d="-0.000002"/>',
        '<paramPoly3 aU="0" bU="199.33" cU="0" dU="0" aV="0" bV="0" cV="20" dV="-5" pRange="normalized"/>',
        '<spiral curvStart="0.002" curvEnd="-0.01"/>',
    ],
    ids=["poly3", "paramPoly3", "spiral"],
)
def test_each_kind_of_curve_agrees_with_the_second_reader(tmp_path, shape):
    assert furthest_from_the_second_reader(write_road(tmp_path, geometry(shape, 200), length=200)) <= 0.02


def test_a_motorway_has_its_lanes_from_the_slowest_for_either_traffic_side(data_dir):
    for name, outward in (("e6mini", 1), ("e6mini-lht", -1)):
        road = road_of(data_dir / "roads" / f"{name}.xodr")
        assert (road.spec.lanes, road.spec.two_way, road.outward, road.spec.shoulder) == (3, False, outward, 2.85)
        lines = [road.line(number, 100) for number in range(4)]
        assert [outward * line.d for line in lines] == pytest.approx([0, 3.9, 7.4, 11.05])
        assert [line.kind for line in lines] == [LineKind.SOLID, LineKind.DASHED, LineKind.DASHED, LineKind.SOLID]
        assert road.is_paved(100, -outward * 3.5) and not road.is_paved(100, -outward * 3.7)


def test_a_lane_keeps_its_number_while_the_file_numbers_it_anew(data_dir):
    road = road_of(data_dir / "roads/two_plus_one.xodr")
    present = {s: [lane for lane in (1, 2, 3, 4) if road.has_lane(lane, s)] for s in (50, 250, 450)}
    assert present == {50: [1, 3, 4], 250: [1, 2, 4], 450: [1, 3, 4]}
    assert [road.lane_at(1.7, s) for s in present] == [1, 1, 1]
    assert [road.lane_at(5.2, s) for s in present] == [3, 2, 3]
    assert [road.lane_named(3, s) for s in present] == [4, 4, 4]


def test_markings_change_along_the_road(data_dir):
    road = road_of(data_dir / "roads/straight_500m_roadmarks.xodr")
    kinds = [str(road.line(1, s).kind) for s in (20, 70, 150, 250, 320, 370)]
    assert kinds == ["dashed", "solid", "double", "double", "solid", "dashed"]


def test_a_nearside_lane_that_begins_later_is_the_slowest_only_from_there(tmp_path):
    opening = lane(-2, width='a="0" b="0.07"')
    file = write_road(
        tmp_path, sections=section(0, lane(-1)) + section(100, lane(-1), opening) + section(150, lane(-1), lane(-2))
    )
    road = road_of(file)
    assert road.lane_centre(road.lane_named(1, 50), 50) == pytest.approx(road.lane_centre(road.lane_named(2, 300), 300))
    with pytest.raises(InputError, match="is 2, but at s = 50 m the road has 1 lane our way and no shoulder"):
        scenario_on(file, ego={"lane": 2, "s": 50})


def test_a_ramp_beside_the_road_is_a_slip_lane_and_no_shoulder(tmp_path):
    ramp, shoulder = lane(-2, "onRamp"), lane(-2, "stop", paint="")
    road = road_of(
        write_road(
            tmp_path, sections=section(0, lane(-1, paint=mark("broken")), ramp) + section(200, lane(-1), shoulder)
        )
    )
    assert (road.spec.lanes, road.shoulder(100), road.shoulder(300)) == (1, 0, 3.5)
    assert road.line(-1, 100).d == pytest.approx(-3.5) and road.line(-1, 300) is None


def test_the_car_turns_as_its_own_lane_does_and_not_as_the_reference_line(tmp_path):
    lanes = section(0, lane(-1, "median", width='a="18.25"'), lane(-2))
    seen = truths(
        write_road(tmp_path, geometry('<arc curvature="0.01"/>'), lanes), duration=6, ego={"s": 20, "speed_kmh": 54}
    )
    assert seen[0].s == 20 and seen[-1].s - 20 == pytest.approx(6 * 15 * 100 / 120, rel=0.01)
    assert np.mean([truth.lateral_accel for truth in seen]) == pytest.approx(15**2 / 120, rel=0.02)
    assert min(min(truth.dtlm_left, truth.dtlm_right) for truth in seen) > 0.6


def test_banking_takes_the_bend_off_the_wheel(tmp_path):
    def torque(profile):
        file = write_road(tmp_path / str(len(profile)), geometry('<arc curvature="0.002"/>'), more=profile)
        return np.mean([truth.driver_torque for truth in truths(file, duration=3, ego={"speed_kmh": 90})])

    banked = '<lateralProfile><superelevation s="0" a="-0.126" b="0" c="0" d="0"/></lateralProfile>'
    assert torque("") > 0.8 and abs(torque(banked)) < 0.15


def test_the_driver_and_the_traffic_follow_lanes_that_swerve(tmp_path):
    swerve = '<laneOffset s="0" a="0"/><laneOffset s="100" c="0.0018" d="-0.000012"/><laneOffset s="200" a="6"/>'
    file = write_road(tmp_path, sections=swerve + section(0, lane(-1)))
    seen = truths(file, duration=12, ego={"speed_kmh": 72}, traffic=[{"gap": 40}])
    assert min(min(truth.dtlm_left, truth.dtlm_right) for truth in seen) > 0.4
    assert seen[-1].d - seen[0].d == pytest.approx(6, abs=0.2) == seen[-1].traffic[0].d - seen[0].traffic[0].d


def test_the_driver_leaves_a_lane_that_ends(data_dir):
    seen = truths(data_dir / "roads/two_plus_one.xodr", duration=12, ego={"lane": 2, "s": 170, "speed_kmh": 72})
    assert {truth.lane for truth in seen} == {1, 2} and seen[-1].lane == 1


def test_the_camera_sees_the_lane_that_the_truth_has(data_dir):
    keys = {"duration": 3, "ego": {"lane": 2, "s": 620, "speed_kmh": 70, "offset": 0.3}}
    scenario = scenario_on(data_dir / "roads/alks_road_different_curvatures.xodr", **keys)
    last = list(drive(scenario, load_config(), "camera"))[-1]
    seen, truth = last.snapshot.lane_keep, last.truth
    assert (seen.dtlm_left, seen.dtlm_right) == pytest.approx((truth.dtlm_left, truth.dtlm_right), abs=0.05)
    assert last.snapshot.lanes.left.curvature == pytest.approx(1 / (250 + 8), abs=3e-4)


def test_the_map_tells_of_the_files_road(tmp_path):
    file = write_road(tmp_path, more='<type s="0" type="rural"><speed max="50" unit="mph"/></type>')
    sensed = [each for cycle in drive(scenario_on(file), load_config(), "ideal") for each in cycle.sensed]
    context = next(each for each in sensed if isinstance(each, RoadContext))
    assert (str(context.road_type), context.lanes, round(context.speed_limit, 1)) == ("rural", 1, 22.4)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_is_found_beside_its_scenario_however_it_was_saved(tmp_path, encoding):
    file = write_road(tmp_path / "my roads", more="<!-- Straße -->")
    file.write_bytes(("\n" + file.read_text()).replace("\n", "\r\n").encode(encoding))
    (tmp_path / "drive.yaml").write_text("duration: 1\nroad: {file: my roads\\road.xodr, id: 7}")
    assert load_scenario(tmp_path / "drive.yaml", load_config()).road.lane_width == 3.5


def test_what_is_not_followed_is_named(tmp_path):
    more = '<link><successor elementType="junction" elementId="3"/></link><signals><signal s="5"/></signals>'
    left_out, ended = road_of(write_road(tmp_path, more=more)).notes(reached=450)
    assert "junctions" in left_out and "signals" in left_out and "ends at s = 400 m" in ended


@pytest.mark.parametrize(
    ("file", "keys", "cause"),
    [
        ({"junction": 4}, {}, "it lies in junction 4"),
        ({}, {"road": {"id": "8"}}, r"has no road '8' \(its ids: 7\)"),
        ({}, {"road": {"lanes": 2}}, "'road.lanes' does not go with 'road.file'"),
        ({}, {"road": {"surfce": 2}}, "did you mean 'surface'"),
        ({"rule": "LHT"}, {}, "no driving lane on its left at s = 0 m"),
        ({"rule": "RHT"}, {"road": {"traffic_side": "left"}}, "'road.traffic_side' contradicts road.xodr"),
        ({}, {"ego": {"s": 400}}, "the road ends at 400 m"),
        ({}, {"ego": {"lane": 0}}, "no shoulder"),
        ({"plan": geometry("<nurbs/>")}, {}, "the unknown shape <nurbs>"),
        ({"plan": geometry('<arc curvature="0,01"/>')}, {}, "the curvature of a <arc> is '0,01'"),
        ({"plan": geometry('<arc curvature="-0.5"/>')}, {}, "tighter than the road is wide"),
        ({"plan": geometry(length=100) + geometry(length=300, s=100, heading=1)}, {}, "a corner of 57° at s = 100 m"),
        ({"plan": ""}, {}, "no <geometry>"),
        ({"more": "<unclosed>"}, {}, "is not an OpenDRIVE file: mismatched tag"),
    ],
)
def test_a_road_that_cannot_be_driven_is_refused_with_the_cause(tmp_path, file, keys, cause):
    with pytest.raises(InputError, match=cause):
        scenario_on(write_road(tmp_path, **file), **keys)
