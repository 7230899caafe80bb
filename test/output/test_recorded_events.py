from lanewarden.display.events import EventWatcher
from lanewarden.signals import (
    Availability,
    DriverState,
    GapDecision,
    LaneKeepRequest,
    Side,
    Snapshot,
    Steering,
    SteeringSource,
    StopPhase,
    StopRequest,
    VehicleCommand,
    Warnings,
)


def events_of(snapshots):
    watcher = EventWatcher()
    return [event for index, each in enumerate(snapshots) for event in watcher.update(index / 50, each, None)]


def test_a_correction_tells_its_start_and_why_it_ended():
    def cycle(reason, steering):
        return Snapshot(
            lane_keep=LaneKeepRequest(0, steering=steering, dtlm_left=-0.05, reason=reason),
            command=VehicleCommand(0, SteeringSource.CSF if steering else SteeringSource.NONE, reason=reason),
            warnings=Warnings(0, Side.LEFT if steering else Side.NONE),
        )

    steering = Steering(0.01, 3)
    cycles = [cycle("drift", steering), cycle("fading out: overridden", steering), cycle("in lane", None)]
    assert [str(event) for event in events_of(cycles)] == [
        "   0.00 s  Lane departure warning: drifting to the left, 0.05 m over the line",
        "   0.00 s  Corrective steering: drift",
        "   0.04 s  Corrective steering ends: overridden",
    ]


def test_waiting_is_told_once_for_each_vehicle_while_its_numbers_change():
    gaps = [GapDecision(50 - index / 10, 60, 3.7, 0.4, 1, "5.1", index // 100) for index in range(200)]
    stops = [StopRequest(0, StopPhase.IN_LANE, gap=gap, reason=f"{gap.seen:.1f} m behind") for gap in gaps]
    events = events_of(Snapshot(stop=stop) for stop in stops)
    assert [(event.t, event.kind) for event in events] == [
        (0, "stop_start"),
        (0, "waiting_for_gap"),
        (2, "waiting_for_gap"),
    ]
    assert events[1].text == "Waiting for a gap: 50.0 m seen, 60.0 m needed (A = 3.7 m/s², B = 0.4 s, C = 1 s; 5.1)"


def test_each_state_of_the_driver_and_each_phase_of_the_stop_is_told():
    drivers = [Snapshot(driver=DriverState(0, state)) for state in (*Availability, Availability.AVAILABLE)]
    stops = [Snapshot(stop=StopRequest(0, phase)) for phase in (*StopPhase, StopPhase.IDLE)]
    assert " ".join(event.kind for event in events_of(drivers + stops)) == (
        "driver_request driver_warning driver_unavailable driver_available "
        "stop_start indicating lane_change returning stopping standstill stop_end"
    )


def test_a_flickering_failure_is_one_event_and_the_lamp_check_none():
    check = [Warnings(0, failure=True, reason="lamp check")] * 10
    flicker = [Warnings(0, failure=index % 2 == 0, reason=f"camera {index} ms late") for index in range(100)]
    events = events_of(Snapshot(warnings=warnings) for warnings in check + flicker + [Warnings(0)] * 50)
    assert [event.kind for event in events] == ["failure", "failure_end"]
    assert events[0].t == 0.2


def test_contact_and_standstill_are_told_once():
    watcher = EventWatcher()
    events = [event for speed in (5, 1, 0, 0.1, 0) for event in watcher.update(0, Snapshot(), speed, contact=4)]
    assert [event.text for event in events] == ["Contact: with vehicle 4", "Standstill: by the driver"]
