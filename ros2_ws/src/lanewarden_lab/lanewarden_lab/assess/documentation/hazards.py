"""The hazard analysis at vehicle level (ELKS Annex 3 3.4.4 (a) and (c)), and the tests that cover each hazard."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Hazard:
    title: str
    harm: str
    """What comes of it in the worst ordinary situation."""
    causes: str
    measures: str
    remains: str
    procedures: tuple[str, ...]
    """Of the assessment."""
    tests: tuple[str, ...] = ()
    """Of the source code's own suite, under `test/`, for what no procedure drives."""


HAZARDS = (
    Hazard(
        "Steering that nobody needs",
        "The vehicle is pulled towards a neighbour or into oncoming traffic.",
        "A line that is not there, an exit, a knocked camera, a ghost in the object list, a signal of the wrong sign.",
        "A doubtful line does not steer, and an object must be confirmed. Torque and lateral acceleration are limited.",
        "A line that is wrong but steady, such as old paint, can still be believed.",
        ("attentive-driving", "esf-dense-traffic", "esf-blocked", "worn-paint", "rain", "glare", "faults"),
    ),
    Hazard(
        "Steering that is too hard, or that ends abruptly",
        "The vehicle skids or crosses its lane, or the driver is startled into a swerve.",
        "A wrong vehicle model, a bend, an input that is lost in a correction.",
        "The gate limits each command, and fades support out. The controller learns the vehicle as it drives.",
        "The road's grip is not known. Ice has been tried only under one side.",
        ("lane-keep-extended", "lane-keep-bends", "side-force", "split-grip", "faults"),
    ),
    Hazard(
        "Steering against the driver's will",
        "The driver cannot change lane, or cannot evade.",
        "An intended manoeuvre is taken for a drift, or a push on the wheel is not felt.",
        "The indicator and firm steering suppress a correction. The torque limit holds with no torque signal too.",
        "The vehicle's steering must obey that limit.",
        ("intended-manoeuvres", "override", "override-by-brakes", "esf-override", "manual-deactivation"),
    ),
    Hazard(
        "No warning or correction for a drift",
        "The vehicle leaves its lane or the road, while the driver relies on the system.",
        "A late trigger, poor light or paint, a failed sensor, a function that stays switched off.",
        "A lamp shows failure and deactivation, and a power cycle switches the function on again.",
        "No lamp lights where there is merely no line to see.",
        (
            *("departure-warning", "departure-warning-range", "departure-warning-fast", "lane-keep"),
            *("lane-keep-range", "lane-keep-by-brakes", "lane-keep-range-by-brakes", "speed-range", "timing"),
            *("day-and-night", "suppression", "single-press", "lamp-check", "failure-warning"),
        ),
    ),
    Hazard(
        "The driver lets the system steer",
        "Nobody is watching when the lines end.",
        "Repeated corrections feel like automatic driving.",
        "Long and repeated corrections sound, for longer each time. Idle hands get a warning, and then a stop.",
        "A weight or a resting hand can defeat a touch sensor.",
        ("long-correction", "repeated-corrections", "haptic-option", "stop-start"),
    ),
    Hazard(
        "No evasion, or one that leaves the lane",
        "A side collision, or a new one in the next lane.",
        "A vehicle is seen late, or the free side is taken.",
        "An evasion stays inside the markings. Where there is no room, the system warns instead.",
        "It sees only what the object list holds.",
        ("esf-oncoming", "esf-overtaken", "esf-lane-change", "esf-crowded", "esf-obstacle", "esf-blocked"),
    ),
    Hazard(
        "Braking or a stop that nobody needs",
        "A follower runs into the vehicle, or it stands in moving traffic.",
        "A light hand is taken for none, a ghost for an obstacle, or a brushed button for a request.",
        "A request and a warning come first. A sign of life ends the guard, and a distinct action ends the stop.",
        "A very light hand on a rough road, and a ghost that lasts more than 0.4 s.",
        ("attentive-in-traffic", "stop-start", "stop-override", "esf-c-override"),
        ("collapse/test_world_in_a_stop.py::test_a_ghost_is_worth_no_emergency_braking",),
    ),
    Hazard(
        "A collapse is missed, or answered too late",
        "The vehicle leaves the road, or hits what is ahead, at full speed.",
        "A body, a convulsion or the road is taken for a driver. A bend or a queue comes during the warning.",
        "One estimate weighs the evidence of a driver over time. The guard steers and brakes from the first doubt.",
        "A collapse in a signalled lane change. With no object list, nothing ahead is seen.",
        ("collapses", "stop-start", "stop-in-lane"),
    ),
    Hazard(
        "A lane change of the stop goes wrong",
        "A collision with a faster vehicle or a rider, or a run off the end of a lane.",
        "A misjudged gap, a blind side, a lost sensor, a lane or shoulder that ends.",
        "The gap rules are checked up to the line, and an unseen vehicle is assumed. In doubt it stops in its lane.",
        "The detection ranges are the installer's word.",
        (
            *("stop-scenario-a", "stop-scenario-b", "stop-gaps", "stop-sensing", "stop-traffic", "stop-roads"),
            *("esf-c-clear", "esf-c-critical", "detection-ranges"),
        ),
    ),
    Hazard(
        "A stop is let go, or loses its steering",
        "The vehicle rolls on, or leaves the road, with nobody at the wheel.",
        "A node, the clock or an actuator fails. A body on the controls is taken for an override.",
        "The gate, and after it the adapter, finish the stop. A stop that was ended restarts while the signs go on.",
        "Steering, brakes and the computer have no back-up. With failed steering, the vehicle leaves a bend.",
        ("faults", "stop-override"),
    ),
)

INTERACTIONS = (
    Hazard(
        "Stability control (ESC)",
        "Steering or braking takes the grip that ESC needs.",
        "Both act at once, or ESC is switched off.",
        "Lane keeping yields, and is off while ESC is. The guard and the stop brake gently and begin no lane change.",
        "The vehicle must report it. The simulator has only ESC's flag, and not its braking.",
        ("suppression", "automatic-deactivation"),
        (
            "collapse/test_world_in_a_stop.py::"
            "test_a_stop_begins_no_lane_change_and_gains_no_speed_while_another_system_acts",
        ),
    ),
    Hazard(
        "Emergency braking (AEBS)",
        "A gentler request of ours weakens its braking.",
        "Both command the brakes.",
        "Lane keeping yields. The gate never asks for less braking than AEBS gives.",
        "The vehicle must report it. The simulator has only its flag.",
        ("suppression",),
        ("collapse/test_guard.py::test_it_asks_for_no_less_than_aebs_and_leaves_the_wheel_to_a_function_that_steers",),
    ),
    Hazard(
        "Other steering functions",
        "Two controllers fight over the wheel.",
        "Lane centring or a parking aid is active.",
        "Lane keeping and the guard leave the wheel to it.",
        "The vehicle must report it.",
        ("suppression",),
        ("collapse/test_guard.py::test_it_asks_for_no_less_than_aebs_and_leaves_the_wheel_to_a_function_that_steers",),
    ),
    Hazard(
        "Cruise control and the accelerator",
        "The vehicle keeps or gains speed after a collapse.",
        "Cruise control stays set, or a foot rests on the pedal.",
        "The guard and the stop command the acceleration itself.",
        "The vehicle must give that command priority over both.",
        ("collapses", "stop-override"),
    ),
    Hazard(
        "A trailer, towing and off-road modes",
        "A correction sets a trailer swinging.",
        "The vehicle no longer moves as the controller expects.",
        "Lane keeping switches off, and shows it. The guard and the stop still act.",
        "The simulator has only the trailer's flag, and not its swing.",
        ("automatic-deactivation", "collapses"),
    ),
    Hazard(
        "The drive-by-wire interface",
        "Commands reach a vehicle that is not ready, or go nowhere unnoticed.",
        "The vehicle refuses a mode, or the link is lost.",
        "It starts in shadow mode. A refusal, or an actuator that does not follow, lights the failure lamp.",
        "Each adapter has met only our own model of its vehicle.",
        ("faults",),
        ("vehicle/test_up_on_a_vehicle.py::test_up_records_in_shadow_mode_and_commands_only_once_armed",),
    ),
)
