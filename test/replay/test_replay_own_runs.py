"""`run.mcap` read back, by this release and by later ones."""

import json
import subprocess
import sys

import pytest
from mcap.writer import Writer
from sample_bags import drift, timeline

from lanewarden.config import change_config, load_config
from lanewarden.errors import InputError
from lanewarden.signals import VehicleState
from lanewarden_lab.bags.reader import deserialize, open_bag
from lanewarden_lab.output.recorder import Recorder
from lanewarden_lab.output.run_bag import recorded_config
from lanewarden_lab.output.summary import RunInfo
from lanewarden_lab.replay import choose_config, replay_drive
from lanewarden_ros.codec import decode


def record(folder, sensors, config=None):
    with Recorder(folder, config or drift(sensors)[0], RunInfo("drift", "simulation")) as recorder:
        for cycle in drift(sensors)[1]:
            recorder.record(cycle.now, cycle.sensed, cycle.frame, cycle.snapshot, cycle.truth)
    assert recorder.summary["counts"]["correction"] == 1
    return recorder.summary


def test_a_run_with_ideal_sensors_replays_exactly_from_the_command_line(tmp_path):
    events = record(tmp_path / "first", "ideal")["events"]
    command = [sys.executable, "-m", "lanewarden_lab", "replay", "first/run.mcap", "--out", "second"]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    assert timeline(tmp_path / "second") == timeline(tmp_path / "first")
    assert events[0]["text"] in result.stdout
    assert result.stdout.endswith("second/report.html\n")
    assert "100%" in result.stderr


def test_a_run_with_the_camera_replays_to_the_same_events(tmp_path):
    first = record(tmp_path / "first", "camera")["events"]
    source = tmp_path / "first/run.mcap"
    second = replay_drive(source, tmp_path / "second", choose_config(source)).summary["events"]
    assert [event["kind"] for event in second] == [event["kind"] for event in first]
    assert [event["t"] for event in second] == pytest.approx([event["t"] for event in first], abs=0.1)


def test_the_users_keys_and_profile_win_over_the_recorded_config(tmp_path):
    recorded = change_config(drift("ideal")[0], {"vehicle": {"width": 2.0, "mass": 1234}})
    record(tmp_path, "ideal", recorded)
    (tmp_path / "mine.yaml").write_text("vehicle: {width: 1.8}\nroad:\n")
    assert choose_config(tmp_path / "run.mcap") == recorded
    assert choose_config(tmp_path, None, tmp_path / "mine.yaml") == change_config(recorded, {"vehicle": {"width": 1.8}})
    assert choose_config(tmp_path / "run.mcap", "car") == load_config()


def test_a_replay_does_not_overwrite_its_source(tmp_path):
    record(tmp_path, "ideal")
    before = (tmp_path / "run.mcap").read_bytes()
    for source in (tmp_path, tmp_path / "run.mcap"):
        with pytest.raises(InputError, match="its own source"):
            replay_drive(source, tmp_path, load_config())
    assert (tmp_path / "run.mcap").read_bytes() == before


def test_config_keys_of_another_release_are_passed_over():
    keys = {"vehicle": {"width": 2.0, "colour": "red"}, "teleport": {}}
    assert recorded_config({"config": json.dumps(keys)}, "a bag").vehicle.width == 2.0


def test_a_message_of_another_release_is_read_by_its_own_definition(tmp_path):
    parts = (
        "std_msgs/Header header\nuint8 retired\nfloat32 speed\n",
        "MSG: std_msgs/Header\nbuiltin_interfaces/Time stamp\nstring frame_id\n",
        "MSG: builtin_interfaces/Time\nint32 sec\nuint32 nanosec\n",
    )
    data = bytes.fromhex("00010000 07000000 00000000 01000000 00 09 0000 00002041")
    with (tmp_path / "old.mcap").open("wb") as file:
        writer = Writer(file)
        writer.start("ros2")
        definition = f"{'=' * 80}\n".join(parts).encode()
        schema = writer.register_schema("lanewarden_msgs/msg/VehicleState", "ros2msg", definition)
        writer.add_message(writer.register_channel("/v", "cdr", schema), 1, data, 1)
        writer.finish()
    with open_bag([tmp_path / "old.mcap"]) as bag:
        assert [decode(VehicleState, deserialize(each)) for each in bag.records(["/v"])] == [VehicleState(7.0, 10.0)]
