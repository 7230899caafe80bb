"""Stacks with one defect each: the run that exposes it, and the criteria that must catch it with their paragraphs."""

from assessed_runs import patched, reads, sends

from lanewarden.signals import CabinState, DriverControls, Eyes, Objects, Side, VehicleStatus

WARNING = "departure-warning/70kmh-0.45-left-solid-empty"
KEEP = "lane-keep/72kmh-0.5-right-solid-empty"
LONG = "long-correction/100kmh-left"
REPEATED = "repeated-corrections/72kmh-close"
OVERRIDE = "override/65kmh-left-against"
IN_LANE = "stop-in-lane/60kmh"
SCENARIO_A = "stop-scenario-a/60kmh"
SCENARIO_B = "stop-scenario-b/60kmh"

TOO_LATE = patched(
    *("control.departure.MARGINS", {"late": -0.56}),
    *("elks.triggers._THRESHOLDS", {"late": (-0.6, -0.6)}),  # a warning would bring the correction with it
    *("elks.triggers._LATEST_THRESHOLD", -0.6),
)
BLIND_TO_TRAFFIC = reads(Objects, objects=())

BROKEN = {
    "a late trigger": (KEEP, TOO_LATE, {"LK3.dtlm": "ELKS 6.6.2", "LK3.off_line": ""}),
    "a late trigger at one setting": (
        "timing/72kmh-0.4-left-solid-empty-late",
        TOO_LATE,
        {"LK14.dtlm": "ELKS 8.2.2.3"},
    ),
    "no warning": (WARNING, sends("warnings", departure=Side.NONE), {"LK1.dtlm": "ELKS 6.5.2", "LK1.before_line": ""}),
    "a warning to the wrong side": (
        WARNING,
        sends("warnings", departure=lambda seen: seen.warnings.departure.opposite),
        {"LK1.dtlm": "7.3.2.2"},
    ),
    "a lamp as the only warning": (WARNING, sends("warnings", acoustic=False, haptic=False), {"LK2.means": "6.5.3.1"}),
    "no optical signal": (KEEP, sends("warnings", optical=False), {"LK5.at_once": "R79-05 5.1.6.1.1"}),
    "a late sound": (LONG, patched("elks.correction_signals.LONG_CORRECTION", 10.1), {"LK6.from": "5.1.6.1.2.1"}),
    "a short third warning": (
        REPEATED,
        patched("elks.correction_signals.SOUND_GROWTH", 9.9),
        {"LK7.longer": "5.1.6.1.2.2"},
    ),
    "a short memory": (REPEATED, patched("elks.correction_signals.REPEAT_WINDOW", 15), {"LK7.sounds": "5.1.6.1.2.2"}),
    "no override of a strong motor": (
        OVERRIDE,
        [reads(DriverControls, steering_torque=0.0), sends("command", torque_limit=15.0)],
        {"LK9.force": "ELKS 6.6.3.1", "LK9.torque": ""},
    ),
    "support that drops at once": (
        OVERRIDE,
        sends("command", torque_limit=lambda seen: 3.0 * (seen.command.torque_limit > 2.9)),
        {"LK9.fade": "5.1.6.1.3"},
    ),
    "no heed of the indicator": (
        "intended-manoeuvres/70kmh-left-indicator",
        reads(DriverControls, indicator=Side.NONE),
        {"LK10.intended": "ELKS 5.2"},
    ),
    "a drift taken for a lane change": (
        "suppression/72kmh-0.2-left-solid-empty",
        reads(DriverControls, indicator=Side.LEFT),
        {"LK10.unintended": "ELKS 6.3.1"},
    ),
    "no heed of ESC": (
        "suppression/72kmh-0.25-right-solid-empty-esc_active",
        reads(VehicleStatus, esc_active=False),
        {"LK10.yields": "ELKS 6.3.2"},
    ),
    "off with one press": (
        "single-press/72kmh-0.25-right-solid-empty",
        patched("elks.switch.HOLD_TO_SWITCH_OFF", 0.1),
        {"LK11.one_press": "ELKS 6.2.1.2"},
    ),
    "no muting": (
        "single-press/72kmh-0.25-right-solid-empty-uncorrected",
        reads(DriverControls, lane_keep_button=False),
        {"LK11.muted": "ELKS 6.2.1.2"},
    ),
    "off after a power cycle": (
        "manual-deactivation/hold-and-restart",
        patched("elks.switch.Switch.power_cycle", lambda self, now: None),
        {"LK11.reinstated": "ELKS 6.2.1.1"},
    ),
    "no heed of a trailer": (
        "automatic-deactivation/trailer-lasting",
        reads(VehicleStatus, trailer=False),
        {"LK12.lamp": "ELKS 6.2.3", "LK12.off": "ELKS 6.2.2"},
    ),
    "no lamp check": (
        "lamp-check/stationary",
        patched("elks.switch.Switch.checking_lamps", lambda self, now: False),
        {"LK13.lamp_check": "ELKS 6.5.3.2", "LK13.lamp_out": "ELKS 6.4.1"},
    ),
    "a flashing failure lamp": (
        "failure-warning/camera-lost",
        sends("warnings", failure=lambda seen: seen.warnings.failure and seen.warnings.stamp % 0.5 > 0.1),
        {"LK13.failure": "ELKS 6.1.1"},
    ),
    "a failure with no name": ("failure-warning/camera-lost", sends("warnings", reason=""), {"LK13.status": "6.4.2"}),
    "a stop at a brush of the button": (
        "stop-start/button-brushed",
        patched("driver.manual.HOLD_TIME", 0.2),
        {"RM1.cause": "RMF 5.1.6.3.1"},
    ),
    "no heed of closed eyes": (
        "stop-start/eyes-closed",
        reads(CabinState, eyes=Eyes.NOT_VISIBLE),
        {"RM1.after_eyes": ""},
    ),
    "no hazard lights": (
        IN_LANE,
        sends("command", hazards=False),
        {"RM2.hazards": "RMF 5.1.6.3.4", "RM12.in_lane": "Annex 8 3.6.1"},
    ),
    "no override of the stop": (
        "stop-override/wheel-changing",
        patched("driver.actions.DistinctActions.update", lambda *_: None),
        {"RM4.override": "RMF 5.1.6.3.5"},
    ),
    "no override of type (c)": (
        "esf-c-override/brake",
        patched("driver.actions.DistinctActions.update", lambda *_: None),
        {"ES4.override": "ESF 5.1.6.2.3.2.1"},
    ),
    "a body taken for a driver": (
        "stop-override/body-right-at-once",
        patched(
            "driver.actions.DistinctActions._steering",
            lambda self, now, stalk: "a push" * (self._torque.felt < -2),
        ),
        {"RM4.body": ""},
    ),
    "a change into a vehicle": (
        SCENARIO_B,
        BLIND_TO_TRAFFIC,
        {"RM7.gap": "5.1.6.3.6.6", "RM6.collision": "5.1.6.3.6.5", "RM12.b": "Annex 8 3.6.2.2"},
    ),
    "type (c) in a critical situation": (
        "esf-c-critical/60kmh",
        BLIND_TO_TRAFFIC,
        {"ES4.critical": "Annex 8 3.3.6.2"},
    ),
    "no lane change": (
        SCENARIO_A,
        patched("rmf.intervention.LEAST_CHANGE_SPEED", 100),
        {"RM3.area": "5.1.6.3.3", "RM12.a": "Annex 8 3.6.2.1"},
    ),
    "no indicator": (
        SCENARIO_A,
        sends("command", indicator=Side.NONE, hazards=lambda seen: seen.command.controls_speed),
        {"RM9.indicated": "5.1.6.3.6.10", "RM9.long": ""},
    ),
}

MISCONFIGURED = {
    "active from 70 km/h only": (
        "speed-range/65kmh-0.25-left-solid-empty",
        {"lane_keep": {"min_speed_kmh": 70}},
        {"LK4.active": "R79-05 5.1.6.1.5"},
    ),
    "no hysteresis": (
        "speed-range/65kmh-0.25-left-solid-empty-slowing",
        {"lane_keep": {"min_speed_kmh": 70, "speed_hysteresis_kmh": 0}},
        {"LK4.slowing": "ELKS 6.6.1"},
    ),
    "active to 140 km/h only": (
        "speed-range/180kmh-0.25-left-solid-empty",
        {"lane_keep": {"max_speed_kmh": 140}},
        {"LK4.wide": ""},
    ),
    "a slow monitor": ("stop-start/hands-off", {"driver": {"warn_after": 12}}, {"RM1.after_input": ""}),
    "a range that the sensor lacks": (
        "detection-ranges/rear",
        {"rmf": {"rear_range": 170}},
        {"RM10.detected": "5.1.6.3.6.13"},
    ),
}
