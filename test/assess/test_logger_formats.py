"""One drift, as a VBOX and an MDF logger save it."""

import numpy as np
import pytest
from asammdf import MDF, Signal

from lanewarden.errors import InputError
from lanewarden_lab.assess.track_logs import read_track_log

T = np.arange(100) / 50
DTLM = 0.8 - 0.5 * T
LDW = T >= 1


def assert_is_the_drift(trace):
    assert trace.t - trace.t[0] == pytest.approx(T, abs=1e-3)
    assert trace["speed"] == pytest.approx(20, abs=0.01)
    assert trace["dtlm_right"] == pytest.approx(DTLM, abs=1e-3)
    assert (trace.on("ldw") == LDW).all()
    assert "run" not in trace and "heading" not in trace


def packed(seconds):
    seconds = round(seconds % 86400, 2)
    return f"{seconds // 3600:02.0f}{seconds // 60 % 60:02.0f}{seconds % 60:05.2f}"


def vbo(start, speed=("velocity kmh", 72), units="cm\n\n"):
    rows = (
        f"009 {packed(start + t)} +3119.408 -0062.635 {speed[1]:07.3f} 000.20 -0000.10 {100 * dtlm:+E} {on:d} "
        for t, dtlm, on in zip(T, DTLM, LDW, strict=True)
    )
    return (
        "File created on 19/12/2026 @ 10:15\n\n[header]\nsatellites\ntime\nlatitude\nlongitude\n"
        f"{speed[0]}\nheading\nLat accel g\nDTLM_Right\nLDW\n\n[channel units]\n{units}\n"
        "[comments]\n© a test house\nLog Rate (Hz) : 50.00\n\n"
        "[column names]\nsats time lat long velocity heading Latacc DTLM_Right  LDW\n\n[data]\n"
        + "\n".join(rows)
        + "\n"
    )


@pytest.mark.parametrize("start", [36_910, 36_959, 39_599, 86_399], ids=["plain", "a minute", "an hour", "midnight"])
def test_a_vbox_file_is_one_run_across_any_turn_of_its_clock(tmp_path, start):
    (tmp_path / "VBOX0001.VBO").write_text(vbo(start), encoding="cp1252", newline="\r\n")
    trace = read_track_log(tmp_path / "VBOX0001.VBO").trace
    assert_is_the_drift(trace)
    assert trace["lateral_accel"] == pytest.approx(-0.981, abs=0.01)


@pytest.mark.parametrize("speed", [("velocity knots", 38.877), ("velocity mph", 44.739), ("velocity", 72)])
def test_a_vbox_speed_is_in_the_unit_of_its_header(tmp_path, speed):
    (tmp_path / "a.vbo").write_text(vbo(100, speed))
    assert_is_the_drift(read_track_log(tmp_path).trace)


def test_a_vbox_file_that_lost_power_keeps_its_whole_rows(tmp_path):
    (tmp_path / "a.vbo").write_text(vbo(100) + "009 000142.00 +31")
    log = read_track_log(tmp_path / "a.vbo")
    assert_is_the_drift(log.trace)
    assert any("cut short" in note for note in log.notes)


def test_a_table_that_was_exported_from_one_has_the_same_clock(tmp_path):
    rows = (f"{packed(36_959 + t)},72,{dtlm:.3f},{on:d}" for t, dtlm, on in zip(T, DTLM, LDW, strict=True))
    (tmp_path / "a.csv").write_text("\n".join(["UTC time,Speed (km/h),dtlm_right,ldw", *rows]))
    assert_is_the_drift(read_track_log(tmp_path / "a.csv").trace)


def write_mdf(path, *others, version="4.10"):
    slow = np.append(T[::5], T[-1])
    speed = Signal(np.full(len(slow), 7200), slow + 5, "km/h", "CAN1.ESP.VehicleSpeed", conversion={"a": 0.01, "b": 0})
    with MDF(version=version) as mdf:
        mdf.append([speed])
        mdf.append([Signal(1000 * DTLM, T + 5, "mm", "DTLM_R\\RT3000"), Signal(T, T + 5, "V", "Battery"), *others])
        return mdf.save(path, compression=2)


def states(name, words, values):
    table = {key: each for n, word in enumerate(words) for key, each in ((f"val_{n}", n), (f"text_{n}", word))}
    return Signal(values.astype(np.uint8), T + 5, name=name, conversion=table)


@pytest.mark.parametrize("version", ["4.10", "4.20", "3.30"])
def test_an_mdf_file_is_read_with_each_groups_clock_and_units(tmp_path, version):
    file = write_mdf(tmp_path / "a.mf4", Signal(LDW.astype(np.uint8), T + 5, name="LDW_Active"), version=version)
    assert_is_the_drift(read_track_log(file).trace)


@pytest.mark.parametrize(
    ("name", "words", "columns"),
    [
        ("LDW", ["Off", "Standby", "Active"], ()),
        ("Mode", ["Init", "Ready", "Beeping"], ["ldw=Mode=Beeping"]),
        ("Mode", ["Init", "Ready", "Beeping"], ["ldw=Mode=2"]),
    ],
)
def test_a_state_is_read_by_its_words_or_its_numbers(tmp_path, name, words, columns):
    file = write_mdf(tmp_path / "a.mf4", states(name, words, 1 + LDW))
    assert_is_the_drift(read_track_log(file, columns).trace)


def test_samples_that_are_marked_invalid_are_not_used(tmp_path):
    spoilt = (T > 0.5) & (T < 0.57)
    torque = Signal(np.where(spoilt, 99.0, 1.5), T + 5, "Nm", "HandTorque", invalidation_bits=spoilt)
    assert read_track_log(write_mdf(tmp_path / "a.mf4", torque)).trace["driver_torque"] == pytest.approx(1.5)


def test_a_damaged_mdf_file_is_refused_in_one_line(tmp_path, capfd):
    file = write_mdf(tmp_path / "a.mf4")
    file.write_bytes(file.read_bytes()[:700])
    with pytest.raises(InputError, match=r"a\.mf4: it is a damaged MDF file"):
        read_track_log(file)
    assert capfd.readouterr() == ("", "")
