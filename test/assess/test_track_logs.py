"""One drift, as different loggers and spreadsheets save it."""

import numpy as np
import pytest

from lanewarden.config import load_config
from lanewarden.errors import InputError
from lanewarden.signals import VehicleState
from lanewarden_lab.assess.capture import capture
from lanewarden_lab.assess.track_logs import read_track_log
from lanewarden_lab.bags.writer import BagWriter, bag_encoder
from lanewarden_lab.harness.closed_loop import drive
from lanewarden_lab.output.recorder import Recorder
from lanewarden_lab.output.summary import RunInfo
from lanewarden_lab.sim.scenario import make_scenario
from lanewarden_ros.standard import encode_odometry

T = np.arange(100) / 50
DTLM = 0.8 - 0.5 * T
LDW = T >= 1
HEADER = "t,speed,dtlm_right,ldw"


def table(header=HEADER, row="{t:.2f},20,{dtlm:.3f},{ldw:d}", words=("off", "on"), comma=False):
    rows = [
        row.format(t=t, ms=round(1000 * t), dtlm=dtlm, cm=100 * dtlm, ldw=int(on), word=words[int(on)])
        for t, dtlm, on in zip(T, DTLM, LDW, strict=True)
    ]
    return "\n".join([header, *(line.replace(".", ",") if comma else line for line in rows)]) + "\n"


@pytest.fixture
def read(tmp_path):
    def read(text, *columns, encoding="utf-8"):
        (tmp_path / "log.csv").write_text(text, encoding=encoding)
        return read_track_log(tmp_path / "log.csv", columns)

    return read


def assert_is_the_drift(trace):
    assert trace.t - trace.t[0] == pytest.approx(T, abs=1e-3)
    assert trace["speed"] == pytest.approx(20, abs=0.01)
    assert trace["dtlm_right"] == pytest.approx(DTLM, abs=1e-3)
    assert (trace.on("ldw") == LDW).all()


FORMS = {
    "ours": table(),
    "brackets": table("Time [ms],Velocity (km/h),DTLM (right) [cm],LDW Active", "{ms},72,{cm:.1f},{word}"),
    "suffixes": table("time_ms\tvehicleSpeed_mph\tDTLE_R_m\tldw_flag", "{ms}\t44.739\t{dtlm:.3f}\t{ldw}"),
    "german": table(
        "Prüfstand 3\nDatum;19.12.2026\n\nZeit;Geschwindigkeit;DTLM rechts;Warnung\ns;km/h;m;-",
        "{t:.2f};72.0;{dtlm:.3f};{word}",
        ("FALSCH", "WAHR"),
        comma=True,
    ),
    "quoted commas": table(row='"{t:.2f}"|20|"{dtlm:.3f}"|{ldw}', comma=True).replace("|", ","),
    "thousands": table("t in ms;speed in m/s;dtlm_right;ldw", "{ms:,};20.0;{dtlm:.3f};{ldw}"),
    "spaces": table("# time [s]  speed [m/s]  dtlm_right [m]  ldw", "  {t:6.2f} 2.0E+01 {dtlm:7.3f} {ldw}"),
    "time of day": table("Timestamp,speed,dtlm_right,ldw", "01/02/2026 1:02:{t:06.3f} PM,20,{dtlm:.3f},{ldw}"),
    "iso": table(row="2026-12-19T23:59:{t:06.3f}+01:00,20,{dtlm:.3f},{ldw}"),
    "unix ms": table(row="179000000{ms:04d},20,{dtlm:.3f},{ldw}"),
    "marks": table(row="{t:.2f},72 km/h,{dtlm:.3f},{word}", words=("", "x")).replace("-", "−"),
    "tabs": table("t\tspeed\tdtlm_right\tLDW warning", "2026-01-02 10:00:{t:06.3f}\t20\t{dtlm:.3f}\t{ldw}"),
    "volts": table(row="{t:.2f},20,{dtlm:.3f},{word}", words=("0.0", "5.0")),
    "side": table("t,speed,DTLM,ldw", "{t:.2f},20,{dtlm:.3f},{word}", ("none", "Right")),
    "footer": "sep=,\n" + table().replace("\n1.00", f"\n\n{HEADER}\n# lap\n1.00") + "Mean,20,0.3,0.5\n2.00,20",
    "newest first": "\n".join([HEADER, *table().splitlines()[:0:-1]]),
    "lookalikes": table(f"{HEADER},Speed (set),Heading", "{t:.2f},20,{dtlm:.3f},{ldw},80,NNE"),
    "two units": table(f"{HEADER},Speed [km/h],Heading [deg]", "{t:.2f},20,{dtlm:.3f},{ldw},72,271"),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_reads_alike(read, form):
    assert_is_the_drift(read(FORMS[form]).trace)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_encodings_and_line_ends(read, encoding):
    assert_is_the_drift(read(FORMS["german"].replace("\n", "\r\n"), encoding=encoding).trace)


def test_an_empty_column_is_not_recorded_rather_than_off(read):
    assert "ldw" not in read(table(row="{t:.2f},20,{dtlm:.3f},")).trace


def test_a_stray_byte_does_not_spoil_a_unit(tmp_path):
    text = table(f"{HEADER},ay [m/s²],note", "{t:.2f},20,{dtlm:.3f},{ldw},1.5,@")
    (tmp_path / "log.csv").write_bytes(text.encode().replace(b"@", b"\xe9", 1))
    assert (read_track_log(tmp_path / "log.csv").trace["lateral_accel"] == 1.5).all()


def test_assumptions_and_what_is_left_out_are_told(read):
    assert "'speed' has no unit, and is taken to be in m/s." in read(table()).notes
    recording = read(FORMS["two units"])
    assert "heading" not in recording.trace
    assert any(note.startswith("Left out: 'Heading [deg]'") for note in recording.notes)
    assert "'ldw' is never =7." in read(table(), "ldw=ldw=7").notes
    assert any("cut short" in note for note in read(FORMS["footer"]).notes)
    assert "speed: 'Velocity (km/h)' in km/h" in read(FORMS["brackets"]).columns


def test_names_that_cannot_be_guessed_are_given_as_flags_or_in_a_file(read, tmp_path):
    text = table("Clk,VxF,RT_Range2 [cm],LDW_State", "{ms},72,{cm:.1f},{word}", ("1", "3"))
    choices = ["t=Clk [ms]", "speed=vxf [km/h]", "dtlm_right=RT_Range2", "ldw=LDW_State=3|4"]
    assert_is_the_drift(read(text, *choices).trace)
    (tmp_path / "map.yaml").write_text("\n".join(choice.replace("=", ": ", 1) for choice in choices))
    trace = read_track_log(
        tmp_path / "log.csv", ["dtlm_right=-RT_Range2", "ldw=LDW_State<2"], tmp_path / "map.yaml"
    ).trace
    assert trace["dtlm_right"] == pytest.approx(-DTLM, abs=1e-3)
    assert (trace.on("ldw") == ~LDW).all()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        ("PK\3\4", "export it as CSV"),
        (HEADER, "fewer than two rows"),
        (table("Clk,speed,dtlm_right,ldw"), "t=NAME.*'Clk'"),
        (table("t,VxF,dtlm_right,ldw"), "speed=NAME.*'VxF'"),
        (table(row="{t:.2f},72,{dtlm:.3f},{ldw}"), r"'speed' has no unit, and reaches 72.*speed=speed \[km/h\]"),
        (table("t,Velocity,dtlm_right,ldw"), "'Velocity' has no unit"),
        (table("t,speed [rpm],dtlm_right,ldw"), "'rpm', which is no unit of speed"),
        (table(row="{ms},20,{dtlm:.3f},{ldw}"), "do not look like seconds"),
        (table(row="12:00:0{t:.0f},20,{dtlm:.3f},{ldw}"), "fractions of a second"),
        (table(row="{t:.2f},20,{cm:.1f},{ldw}"), "'dtlm_right' has no unit"),
        (table("t,speed,DTLM,ldw"), "which side"),
        (table(comma=True), "line 2 has 6 cells.*decimal commas"),
        (table().replace("0.300", "O.3"), "line 52: 'O.3' under 'dtlm_right' is not a number"),
        (table().replace("1.00,20,", "1.00,"), "line 52 has 3 cells"),
        (
            table(HEADER.replace(",", ";"), "{t:.2f};20;{dtlm:.3f};{ldw}").replace("0.300", "0,3"),
            "line 52.*decimal mark",
        ),
        (table("t [ms];speed;dtlm_right;ldw", "{ms};20;1,250;{ldw}"), "decimal comma or a thousands separator"),
        (table(row="{t:.2f},20,{dtlm:.3f},{word}", words=("1", "3")), "holds 1, 3.*ldw=ldw=3"),
        (table(row="{t:.2f},20,{dtlm:.3f},{word}", words=("off", "maybe")), "line 52: 'maybe'.*neither on nor off"),
        (table("t,speed,dtlm_right,indicator", "{t:.2f},20,{dtlm:.3f},{word}", ("0", "2")), "indicator_left="),
        (table("t,speed,dtlm_right,LKA active", "{t:.2f},20,{dtlm:.3f},1"), "on throughout"),
        (table("t,v [m/s],GPS speed [m/s]", "{t:.2f},20,25"), "both 'v .*could be speed"),
        (table("t,speed,target_s", "{t:.2f},20,25"), "also needs target_d"),
    ],
)
def test_what_is_unclear_is_refused_with_its_cause(read, text, cause):
    with pytest.raises(InputError, match=rf"log\.csv.*{cause}"):
        read(text)


@pytest.mark.parametrize(
    ("choice", "cause"), [("sped=speed", "did you mean 'speed'"), ("speed", "CHANNEL=NAME"), ("csf=x", "no column 'x'")]
)
def test_a_bad_choice_is_refused(read, choice, cause):
    with pytest.raises(InputError, match=cause):
        read(table(), choice)


def test_slow_channels_are_filled_in_and_a_dropout_stays_unknown(read):
    rows = [
        f"{t:.2f},{20 + t if row % 5 == 0 else ''},{'#N/A' if 40 <= row < 60 else 0.5},{ {0: 0, 50: 1}.get(row, '') }"
        for row, t in enumerate(T)
    ]
    recording = read("\n".join([HEADER, *rows]))
    assert recording.trace["speed"][:96] == pytest.approx(20 + T[:96])
    assert np.flatnonzero(np.isnan(recording.trace["dtlm_right"])).tolist() == list(range(40, 60))
    assert (recording.trace.on("ldw") == LDW).all()
    assert "dtlm_right is unknown in 20 rows, first at 0.80 s." in recording.notes


def test_runs_are_told_apart_by_a_restart_a_column_or_their_files(read, tmp_path):
    restarted = read(table() + table()).trace
    numbered = read(table(f"{HEADER},Run No", "{t:.2f},20,{dtlm:.3f},{ldw},{word}", ("A", "B"))).trace
    for name in ("log.csv", "log2.csv"):
        (tmp_path / name).write_text(FORMS["brackets"])
    filed = read_track_log(tmp_path).trace
    assert numbered["run"].tolist() == LDW.tolist()
    for trace in (restarted, filed):
        assert (np.diff(trace.t) > 0).all()
        assert trace["run"].tolist() == [0] * 100 + [1] * 100
        assert_is_the_drift(trace.between(trace.t[100]))


def test_a_bag_of_another_system(tmp_path):
    bag, encoder = BagWriter(tmp_path / "track.mcap"), bag_encoder()
    number, flag = (encoder.message_class(f"std_msgs/msg/{name}") for name in ("Float64", "Bool"))
    for t, dtlm, on in zip(T, DTLM, LDW, strict=True):
        stamp = 1_790_000_000_000_000_000 + round(t * 1e9)
        bag.write("/odom", stamp, encode_odometry(encoder, VehicleState(t, 20.0, 0.0)))
        bag.write("/rt3000/dtlm_right", stamp, number(dtlm))
        bag.write("/hmi/out7", stamp, flag(bool(on)))
    bag.close()
    assert "ldw" not in read_track_log(tmp_path / "track.mcap").trace
    assert_is_the_drift(read_track_log(tmp_path, ["ldw=/hmi/out7"]).trace)


def test_our_own_run_reads_as_the_campaign_sees_it(tmp_path):
    config = load_config()
    keys = {"duration": 5, "traffic": [{"lane": 1, "gap": 60, "speed_kmh": 100}]}
    scenario = make_scenario(keys | {"driver": [{"at": 0.2, "drift": {"side": "left", "lateral_speed": 0.6}}]}, config)
    cycles = list(drive(scenario, config))
    with Recorder(tmp_path, config, RunInfo("drift", "simulation")) as recorder:
        for cycle in cycles:
            recorder.record(cycle.now, cycle.sensed, cycle.frame, cycle.snapshot, cycle.truth)
    wanted = capture(cycles)
    assert wanted.on("csf").any()

    assert "own estimate" in read_track_log(tmp_path / "run.mcap").notes[0]
    with_bag = read_track_log(tmp_path)
    (tmp_path / "run.mcap").unlink()
    for recording in (with_bag, read_track_log(tmp_path)):
        assert recording.notes == []
        for name in ("speed", "dtlm_left", "accel", "steering_wheel_deg", "csf", "rmf", "ldw_side", "optical"):
            assert recording.trace[name] == pytest.approx(wanted[name], abs=1e-4), name
        assert recording.trace.traffic[1]["s"] == pytest.approx(wanted.traffic[1]["s"], abs=1e-4)
