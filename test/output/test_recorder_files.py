"""What a run leaves in its folder."""

import csv
import json
import signal
from dataclasses import replace

import numpy as np
import pytest
from mcap.reader import make_reader
from rosbags.highlevel import AnyReader

from lanewarden.config import change_config, load_config
from lanewarden.errors import InputError
from lanewarden.signals import SIGNAL_TYPES, Frame, Intrinsics, Snapshot, VehicleCommand
from lanewarden_lab.harness.closed_loop import drive
from lanewarden_lab.output.recorder import Recorder
from lanewarden_lab.output.summary import RunInfo
from lanewarden_lab.sim.scenario import make_scenario
from lanewarden_ros.codec import decode
from lanewarden_ros.standard import decode_camera_info
from lanewarden_ros.topics import topic_of

CONFIG = load_config()
SIMULATION, REPLAY = RunInfo("a drive", "simulation"), RunInfo("a drive", "replay")


@pytest.fixture(scope="module")
def cycles():
    """One second with ideal sensors, and a small picture now and then."""
    scenario = make_scenario({"duration": 1, "traffic": [{"lane": 2, "gap": 30, "speed_kmh": 90}]}, CONFIG)
    picture = np.random.default_rng(1).integers(0, 255, (36, 64, 3), np.uint8)
    lens = Intrinsics(64, 36, 50, 50, 32, 18)
    return [
        replace(cycle, frame=None if index % 5 else Frame(cycle.now, picture, lens))
        for index, cycle in enumerate(drive(scenario, CONFIG))
    ]


def record(out, cycles, info=SIMULATION, config=CONFIG):
    with Recorder(out, config, info) as recorder:
        for cycle in cycles:
            recorder.record(cycle.now, cycle.sensed, cycle.frame, cycle.snapshot, cycle.truth)
    return recorder


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def rows(path):
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_the_tables_have_a_row_each_cycle(cycles, tmp_path):
    summary = record(tmp_path, cycles).summary
    timeline, truth, traffic = (rows(tmp_path / f"{name}.csv") for name in ("timeline", "truth", "traffic"))
    assert " ".join(timeline[0]) == (
        "t speed dtlm_left dtlm_right ldw steering_source steering_angle accel hazards indicator "
        "optical acoustic haptic failure driver rmf reason guard"
    )
    for table in (timeline, truth, traffic):
        assert [float(row["t"]) for row in table] == [index / 50 for index in range(51)]
    last = cycles[-1]
    assert float(timeline[-1]["dtlm_left"]) == pytest.approx(last.snapshot.lane_keep.dtlm_left, abs=1e-4)
    assert [timeline[-1][name] for name in ("ldw", "hazards", "driver", "rmf")] == ["none", "0", "available", "idle"]
    assert float(truth[-1]["s"]) == pytest.approx(last.truth.s, abs=1e-4)
    assert truth[-1]["on_road"] == "1"
    assert float(traffic[-1]["d"]) == pytest.approx(last.truth.traffic[0].d, abs=1e-4)
    assert json.loads((tmp_path / "summary.json").read_text()) == summary
    assert (summary["format_version"], summary["frames"], summary["interrupted"]) == (1, 11, False)


def test_the_same_drive_gives_the_same_bytes(cycles, tmp_path):
    record(tmp_path / "a", cycles)
    record(tmp_path / "b", cycles)
    assert len(contents(tmp_path / "a")) == 6
    assert contents(tmp_path / "a") == contents(tmp_path / "b")


def test_rosbags_reads_every_signal_back(cycles, tmp_path):
    record(tmp_path, cycles)
    with AnyReader([tmp_path / "run.mcap"]) as bag:
        newest = {each.topic: bag.deserialize(data, each.msgtype) for each, _, data in bag.messages()}
        assert all(each.ext.offered_qos_profiles for each in bag.connections)
    expected = cycles[-1].snapshot
    present = {name: kind for name, kind in SIGNAL_TYPES.items() if getattr(expected, name)}
    assert Snapshot(**{name: decode(kind, newest[topic_of(name)]) for name, kind in present.items()}) == expected
    assert decode_camera_info(newest["/camera/camera_info"]) == cycles[0].frame.intrinsics


def test_rclpy_reads_every_message(cycles, tmp_path):
    pytest.importorskip("rclpy")
    from lanewarden_ros.message_build import require_ros, require_tf

    require_ros()
    require_tf()
    from rclpy.serialization import deserialize_message

    record(tmp_path, cycles)
    newest = {}
    with (tmp_path / "run.mcap").open("rb") as file:
        reader = make_reader(file, validate_crcs=True)
        assert reader.get_header().profile == "ros2"
        for schema, channel, message in reader.iter_messages():
            package, _, name = schema.name.split("/")
            kind = getattr(__import__(f"{package}.msg", fromlist=[name]), name)
            newest[channel.topic] = deserialize_message(message.data, kind)
    for name in ("lanes", "objects", "road", "controls", "command"):
        assert decode(SIGNAL_TYPES[name], newest[topic_of(name)]) == getattr(cycles[-1].snapshot, name)


def test_a_calibration_file_travels_in_the_bag(cycles, tmp_path):
    (tmp_path / "lens.yaml").write_text("{width: 64, height: 36, k: [70, 0, 32, 0, 70, 18, 0, 0, 1], d: []}")
    record(tmp_path, cycles, config=change_config(CONFIG, {"camera": {"calibration": tmp_path / "lens.yaml"}}))
    with AnyReader([tmp_path / "run.mcap"]) as bag:
        infos = [bag.deserialize(data, each.msgtype) for each, _, data in bag.messages() if "info" in each.topic]
    assert {decode_camera_info(info).fx for info in infos} == {70}


def test_a_new_run_replaces_an_earlier_one_and_nothing_else(cycles, tmp_path):
    record(tmp_path, cycles)
    (tmp_path / "notes.txt").write_text("mine")
    (tmp_path / "traffic.csv").write_text("mine too")
    record(tmp_path, cycles[:5], REPLAY)
    assert len(rows(tmp_path / "timeline.csv")) == 5
    assert not (tmp_path / "truth.csv").exists()
    assert (contents(tmp_path)["notes.txt"], contents(tmp_path)["traffic.csv"]) == (b"mine", b"mine too")


@pytest.mark.parametrize("name", ["report.html", "run.mcap", "summary.json", "timeline.csv", "truth.csv"])
def test_a_users_file_is_never_overwritten(cycles, tmp_path, name):
    (tmp_path / name).write_text("mine")
    with pytest.raises(InputError, match=f"{name} was not written by Lanewarden"):
        record(tmp_path, cycles)
    with pytest.raises(InputError, match="needs a folder"):
        record(tmp_path / name / "below", cycles)
    assert contents(tmp_path) == {name: b"mine"}


def test_an_error_before_the_first_cycle_keeps_the_earlier_run(cycles, tmp_path):
    record(tmp_path, cycles[:5])
    before = contents(tmp_path)
    with pytest.raises(InputError), Recorder(tmp_path, CONFIG, SIMULATION):
        raise InputError("no such model")
    assert contents(tmp_path) == before


def test_ctrl_c_in_the_middle_of_a_cycle_leaves_whole_files(cycles, tmp_path):
    class Interrupting(list):
        def __iter__(self):
            signal.raise_signal(signal.SIGINT)
            return super().__iter__()

    before = signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job starts with it ignored
    try:
        with pytest.raises(KeyboardInterrupt):
            record(tmp_path, [*cycles[:20], replace(cycles[20], sensed=Interrupting(cycles[20].sensed)), *cycles[21:]])
    finally:
        signal.signal(signal.SIGINT, before)
    assert json.loads((tmp_path / "summary.json").read_text())["interrupted"]
    with AnyReader([tmp_path / "run.mcap"]) as bag:
        assert bag.topics[topic_of("command")].msgcount == len(rows(tmp_path / "timeline.csv")) == 21
    assert "Interrupted" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_a_reason_is_never_a_formula(tmp_path):
    with Recorder(tmp_path, CONFIG, REPLAY) as recorder:
        recorder.record(1.0, [], None, Snapshot(command=VehicleCommand(1.0, accel=-1.5, reason=' =SUM(1,\n"2")')))
    (row,) = rows(tmp_path / "timeline.csv")
    assert (row["reason"], row["accel"], row["speed"]) == ('\'=SUM(1, "2")', "-1.5000", "")
