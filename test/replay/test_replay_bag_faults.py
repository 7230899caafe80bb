"""Bags as they come from the field. These hold lanes in place of pictures, which keeps them quick."""

import shutil
from dataclasses import replace

import pytest
from sample_bags import EPOCH, SECOND, drift, drift_messages, retimed, times_of, write_mcap, write_ros2

from lanewarden.errors import InputError
from lanewarden_lab.bags.reader import bag_files, deserialize, open_bag
from lanewarden_lab.replay import replay_drive

START = 100 * SECOND
LENGTH = 6 * SECOND + 20_000_000


@pytest.fixture(scope="module")
def messages():
    return drift_messages("ideal")


@pytest.fixture(scope="module")
def clean(messages, tmp_path_factory):
    folder = tmp_path_factory.mktemp("clean")
    summary = replayed(write_mcap(folder / "a.mcap", messages), folder)
    assert [event["kind"] for event in summary["events"]] == ["departure_warning"]
    assert summary["notes"] == []
    return summary


def replayed(bag, folder, **options):
    return replay_drive(bag, folder / "out", drift("ideal")[0], **options).summary


@pytest.mark.parametrize(
    ("storage", "compression"), [("SQLITE3", None), ("SQLITE3", "FILE"), ("SQLITE3", "MESSAGE"), ("MCAP", "FILE")]
)
def test_every_storage_gives_the_same_drive(messages, clean, tmp_path, storage, compression):
    summary = replayed(write_ros2(tmp_path / "bag", messages, storage, compression), tmp_path)
    assert (summary["events"], summary["cycles"]) == (clean["events"], clean["cycles"])


@pytest.mark.parametrize(
    "options", [{"use_chunking": False}, {"compression": "LZ4"}, {"use_statistics": False, "repeat_schemas": False}]
)
def test_every_mcap_layout_gives_the_same_drive(messages, clean, tmp_path, options):
    assert replayed(write_mcap(tmp_path / "a.mcap", messages, **options), tmp_path)["events"] == clean["events"]


def test_topics_written_one_after_the_other_are_merged(messages, clean, tmp_path):
    bag = write_mcap(tmp_path / "a.mcap", sorted(messages, key=lambda entry: entry[1]))
    assert times_of(replayed(bag, tmp_path), "departure_warning") == times_of(clean, "departure_warning")


def test_splits_with_wrong_metadata_and_unknown_types(messages, clean, tmp_path):
    (tmp_path / "bag").mkdir()
    (tmp_path / "bag/metadata.yaml").write_text("rosbag2_bagfile_information: {message_count: 0}")
    for index, first in enumerate(range(0, len(messages), 40)):
        part = messages[first : first + 40]
        write_mcap(tmp_path / f"bag/part_{index}.mcap", [*part, (part[-1][0], "/secret", b"\xff" * 9)])
    assert replayed(tmp_path / "bag", tmp_path)["events"] == clean["events"]


@pytest.mark.parametrize(
    "change",
    [
        {"received": lambda ns: ns + EPOCH},
        {"received": lambda ns: 2 * ns},
        {"received": lambda ns: ns + 30 * SECOND * (ns > START + 2 * SECOND)},
        {"received": lambda ns: ns - START, "stamped": lambda ns, _: max(0, ns - START)},
        {"stamped": lambda ns, topic: ns + EPOCH * (topic == "/lanes")},
        {"stamped": lambda ns, topic: ns - SECOND // 2 * (topic == "/lanes")},
    ],
    ids=["other clock", "half speed", "paused", "from zero", "two clocks", "two close clocks"],
)
def test_the_events_keep_their_time_whatever_the_clock(messages, clean, tmp_path, change):
    summary = replayed(write_mcap(tmp_path / "a.mcap", retimed(messages, **change)), tmp_path)
    assert [event["kind"] for event in summary["events"]] == ["departure_warning"]
    assert summary["events"][0]["t"] == pytest.approx(clean["events"][0]["t"], abs=0.15)


def test_zero_stamps_use_the_receive_time_with_one_warning(messages, clean, tmp_path):
    summary = replayed(write_mcap(tmp_path / "a.mcap", retimed(messages, stamped=lambda *_: 0)), tmp_path)
    assert summary["notes"] == ["Header stamps are zero; the receive time is used."]
    assert times_of(summary, "departure_warning") == pytest.approx(times_of(clean, "departure_warning"), abs=0.15)


def test_a_loop_gives_its_events_again(messages, clean, tmp_path):
    looped = messages + retimed(messages, received=lambda ns: ns + LENGTH)
    summary = replayed(write_mcap(tmp_path / "a.mcap", looped), tmp_path)
    first = clean["events"][0]["t"]
    assert times_of(summary, "departure_warning") == pytest.approx([first, first + LENGTH / SECOND], abs=0.15)
    assert summary["counts"]["failure"] == 0


def test_a_day_of_silence_is_shortened_and_told(messages, tmp_path):
    day = 86_400 * SECOND
    later = retimed(messages, lambda ns: ns + day, lambda ns, _: ns + day)
    summary = replayed(write_mcap(tmp_path / "a.mcap", messages + later), tmp_path)
    assert summary["duration"] == pytest.approx(6 + 10 + 6, abs=0.2)
    assert summary["counts"]["departure_warning"] == 2
    assert summary["counts"]["driver_unavailable"] == 0
    assert "shortened" in summary["notes"][0]


@pytest.mark.parametrize("kind", ["ZSTD", "NONE", "one chunk", "sqlite"])
def test_a_bag_that_is_cut_off_gives_its_intact_part(messages, tmp_path, kind):
    if kind in ("ZSTD", "NONE"):
        file = write_mcap(tmp_path / "a.mcap", messages, kind)
    else:
        file = bag_files(write_ros2(tmp_path / "bag", messages, "SQLITE3" if kind == "sqlite" else "MCAP"))[0]
    file.write_bytes(file.read_bytes()[: file.stat().st_size * 7 // 10])
    summary = replayed(file, tmp_path)
    assert summary["truncated"]
    assert 3 < summary["duration"] < 5.5


def test_a_damaged_chunk_costs_only_itself(messages, clean, tmp_path):
    file = write_mcap(tmp_path / "a.mcap", messages, "NONE")
    content = bytearray(file.read_bytes())
    content[30_000] ^= 0xFF
    file.write_bytes(content)
    summary = replayed(file, tmp_path)
    assert summary["truncated"]
    assert summary["duration"] == clean["duration"]


def test_several_topics_of_a_type_need_the_flag(messages, clean, tmp_path):
    second = [(time_ns, "/gps/odom", message) for time_ns, topic, message in messages if topic == "/wheels/odom"]
    bag = write_mcap(tmp_path / "a.mcap", messages + second[:3])
    with pytest.raises(InputError, match=r"several odometry topics \(/gps/odom, /wheels/odom\).*--topic"):
        replayed(bag, tmp_path)
    with pytest.raises(InputError, match=r"/odom is not in the bag.*/wheels/odom"):
        replayed(bag, tmp_path, topics=["/odom"])
    assert not (tmp_path / "out").exists()
    assert replayed(bag, tmp_path, topics=["/wheels/odom"])["events"] == clean["events"]


def test_a_bad_message_is_skipped_and_told(messages, tmp_path):
    lanes = next(message for _, topic, message in messages if topic == "/lanes")
    bad = [(START + SECOND, "/lanes", replace(lanes, health=200)), (START + SECOND, "/wheels/odom", b"\0\1\0\0short")]
    notes = replayed(write_mcap(tmp_path / "a.mcap", messages + bad), tmp_path)["notes"]
    assert sorted(note.split(": 1 ")[0] for note in notes) == [
        "Messages skipped on /lanes",
        "Messages skipped on /wheels/odom",
    ]


def test_the_bag_folder_is_no_place_for_the_run(messages, tmp_path):
    bag = write_ros2(tmp_path / "out", messages[:20])
    with pytest.raises(InputError, match="bag's own folder"):
        replayed(bag, tmp_path)


def test_an_unreadable_split_marks_the_run_truncated(messages, tmp_path):
    bag = write_ros2(tmp_path / "bag", messages)
    (bag / "bag_1.db3").touch()
    summary = replayed(bag, tmp_path)
    assert summary["truncated"]
    assert "bag_1.db3 is empty" in summary["notes"][0]


def test_real_bags_are_read_whole_and_refused_for_their_lack_of_a_camera(data_dir, tmp_path):
    counts, known = {}, "std_msgs/msg/String"
    for source in sorted((data_dir / "bags").iterdir()):
        with pytest.raises(InputError, match=r"no camera topic \(--topic.*topics found: "):
            replayed(source, tmp_path)
        with open_bag(bag_files(source)) as bag:
            records = list(bag.records(bag.topics))
            assert bag.damage == []
        assert all(deserialize(record).data for record in records if record.topic.type == known)
        counts[source.name] = len(records)
    assert (counts["humble_talker"], counts["mcap_talker"], counts["empty_bag"]) == (20, 20, 0)
    assert counts["dashing_cdr_test"] >= 7
    assert sum(count == 0 for count in counts.values()) == 1
    shutil.copy(data_dir / "bags/example-lz4.bag", tmp_path / "cut.bag")
    with (tmp_path / "cut.bag").open("r+b") as file:
        file.truncate(100_000)
    with pytest.raises(InputError, match="rosbag reindex"):
        replayed(tmp_path / "cut.bag", tmp_path)
