"""The safety concept as data: each single fault, how it is seen, the reaction and the warning (ELKS Annex 3, 3.4.4).

The fault matrix of `assess` injects every row. Times are the defaults of the config's `timeouts` section.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class SingleFault:
    id: str
    unit: str
    fault: str
    detection: str
    reaction: str
    warning: str


_LAMP = "Failure lamp within 0.3 s, for as long as the fault lasts."
_SLOW_LAMP = "Failure lamp after 2.5 missed beats: within 0.3 s for a sender at 10 Hz or more."
_FROZEN_LAMP = "Failure lamp within 0.5 s."
_FADE = "A correction fades out over 1 s, and no new one starts."
_IN_LANE = "A stop begins no further lane change, turns back or completes the one in hand, and ends in lane."
_BLIND = f"{_FADE} {_IN_LANE} It brakes at 3.7 m/s², and steers along the last known lane by odometry."
_RECKON = f"{_FADE} {_IN_LANE} Speed and steering angle are reckoned from the stack's own commands."
_DEAF = f"{_FADE} No new stop is started for a silent driver. A stop in progress goes on."
_NO_OBJECTS = f"{_IN_LANE} Known objects are carried on at their last speed. Lane keeping goes on."
_STOPS = "ends a stop in lane with hazards on, and holds the car until the driver acts."
_GATE_STOPS = f"The gate {_STOPS}"
_SILENT = "Its output is older than 0.2 s."
_RESTART = "The node is restarted, a hung one after 3 s."
_NOISE_STOPS = "A signal whose noise stops while the car moves is no longer taken in."
_REFUSED = "The message is refused, and the last good one ages out."

# fmt: off
SINGLE_FAULTS = (
    SingleFault(
        "camera.lost", "Road camera", "Silent, or late",
        "The newest lanes come from a picture older than 0.28 s.", _BLIND, _LAMP),
    SingleFault(
        "camera.frozen", "Road camera", "The same picture or lanes, again and again",
        f"Pictures are compared with the one before. For lanes from another detector: {_NOISE_STOPS}",
        _BLIND, _FROZEN_LAMP),
    SingleFault(
        "camera.blind", "Road camera", "Black, white or covered",
        "The picture holds no detail.", _BLIND, _LAMP),
    SingleFault(
        "camera.misaligned", "Road camera", "Knocked out of line",
        "Pitch and yaw are estimated from the lines, and compared with the configured mount.",
        f"A small knock is corrected. After a large one: {_BLIND}", "Failure lamp, unless it is corrected."),
    SingleFault(
        "camera.implausible", "Road camera", "Lanes with NaN, impossible values, or left and right mirrored",
        f"Range and order of the lines. {_REFUSED}", _BLIND, _LAMP),
    SingleFault(
        "vehicle.lost", "Vehicle state", "Silent, or late",
        "The newest message is older than 0.25 s.", _RECKON, _LAMP),
    SingleFault(
        "vehicle.frozen", "Vehicle state", "The same values with new stamps", _NOISE_STOPS, _RECKON, _FROZEN_LAMP),
    SingleFault(
        "vehicle.implausible", "Vehicle state", "NaN, impossible values, or a speed that drops to zero or below",
        f"Range of each value, and a loss of speed that no brake gives. {_REFUSED}", _RECKON, _LAMP),
    SingleFault(
        "vehicle.sign", "Vehicle state", "Yaw rate or steering angle with the wrong sign",
        "In a turn, they disagree with each other, the accelerometer or the lane. On a straight, nothing shows.",
        f"{_FADE} {_IN_LANE} Neither signal is used until they agree again.",
        "Failure lamp within 1 s in a turn of 0.6 m/s², or after 2.5 s with no steering angle."),
    SingleFault(
        "controls.lost", "Driver's controls", "Silent, or late",
        "The newest message is older than 0.25 s.", _DEAF, _LAMP),
    SingleFault(
        "controls.frozen", "Driver's controls", "The same values with new stamps",
        f"{_NOISE_STOPS} Only a measured torque can show this.", _DEAF, _FROZEN_LAMP),
    SingleFault(
        "controls.implausible", "Driver's controls", "NaN or impossible values",
        "Range of torque and pedals. A bad value counts as absent, and never as the driver's action.", _DEAF, _LAMP),
    SingleFault(
        "objects.lost", "Object list", "Silent, or late",
        "The newest list is older than 0.28 s.", _NO_OBJECTS, _LAMP),
    SingleFault(
        "objects.frozen", "Object list", "The same objects with new stamps",
        f"{_NOISE_STOPS} An empty list cannot show this.", _NO_OBJECTS, _FROZEN_LAMP),
    SingleFault(
        "objects.implausible", "Object list", "NaN, impossible values, or too many objects",
        f"Range of each value, and the count. {_REFUSED}", _NO_OBJECTS, _LAMP),
    SingleFault(
        "road.lost", "Road context", "Silent, or late",
        "A sender that came regularly misses its beat, or its message is older than 3 s.",
        "After 3 s the config's road takes its place.", _SLOW_LAMP),
    SingleFault(
        "road.implausible", "Road context", "NaN or impossible values",
        f"Range of each value. {_REFUSED}", "After 3 s the config's road takes its place.", _SLOW_LAMP),
    SingleFault(
        "status.lost", "Vehicle status", "Silent, or late",
        "A sender that came regularly misses its beat, or its message is older than 2 s.",
        "The last modes are kept. After 2 s, ESC or AEBS no longer suppress lane keeping.", _SLOW_LAMP),
    SingleFault(
        "cabin.lost", "Cabin camera", "Silent, late or NaN, or its node has died",
        "A sender that came regularly misses its beat, or its message is older than 0.5 s.",
        "The driver is watched through the controls alone.", _SLOW_LAMP),
    SingleFault(
        "input.disorder", "Any input", "Messages out of order",
        "A stamp older than the newest.", "The older message is dropped. Every function goes on.", "None."),
    SingleFault(
        "lane_detector.dead", "Node lane_detector", "Killed or hung",
        "The newest lanes come from a picture older than 0.28 s.", f"{_BLIND} {_RESTART}", _LAMP),
    SingleFault(
        "driver_monitor.dead", "Node driver_monitor", "Killed or hung", _SILENT,
        f"Lane keeping and a stop in progress go on. {_RESTART} It then warns afresh before any new stop.", _LAMP),
    SingleFault(
        "lane_keep.dead", "Node lane_keep", "Killed or hung", _SILENT,
        f"The gate fades a correction out over 1 s. A stop goes on. {_RESTART} It takes up no old correction.", _LAMP),
    SingleFault(
        "rmf_planner.dead", "Node rmf_planner", "Killed or hung", _SILENT,
        f"The guard's steering fades out. {_GATE_STOPS} {_RESTART} It may then ask for harder braking, but changes "
        "no lane in that stop.", _LAMP),
    SingleFault(
        "command_gate.dead", "Node command_gate", "Killed or hung", "The adapter's time-out on the command.",
        f"The adapter fades a correction out. It {_STOPS} {_RESTART} It takes up no correction or lane change.",
        "The adapter's link shows the fault within 0.3 s. The gate's own lamp signal is silent meanwhile."),
    SingleFault(
        "adapter.fault", "Adapter", "It reports a silent or refusing vehicle, or falls silent itself",
        "The adapter's own signal, and its beat.", "Commands go on, for whatever the vehicle still accepts.", _LAMP),
    SingleFault(
        "steering.not_following", "Steering actuator", "No torque, or stuck",
        "While the vehicle is armed and the driver does not steer, the angle stays away from the recent commands.",
        "A correction fades out. A stop cannot keep its lane: it brakes at 3.7 m/s², and in full if the car runs wide.",
        "Failure lamp, from the first command that is not followed until one is."),
    SingleFault(
        "brakes.not_following", "Brake actuator", "Too weak",
        "While the vehicle is armed, it slows by less than half of what is asked.",
        "The gate takes the stop over, and asks for 3.7 m/s² in lane. With no brakes at all, no stop is possible.",
        "Failure lamp, from the first command that is not followed until one is."),
    SingleFault(
        "clock.jump", "Computer", "The clock jumps forwards or backwards",
        "A step back, or more than 0.2 s between two cycles.", f"{_FADE} {_GATE_STOPS}",
        "Failure lamp at once, for 1.5 s or to the end of the stop."),
    SingleFault(
        "cpu.starved", "Computer", "The nodes get too little time",
        "More than 0.2 s between two cycles, or an output older than that.",
        f"Shorter delays are ridden out. After longer ones: {_FADE} {_GATE_STOPS}", "Failure lamp within 0.45 s."),
)
# fmt: on
