"""Topics: whether they are there, their type, quality of service, rate and stamps."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import pairwise
from statistics import median

from lanewarden.config import Config
from lanewarden.resources import resource
from lanewarden_lab.vehicle.doctor.findings import Finding, OutputLog, TopicLog
from lanewarden_ros.dds import PROFILE_VARIABLE
from lanewarden_ros.nodes.inbox import FOREIGN_CLOCK
from lanewarden_ros.standard import IMAGE
from lanewarden_ros.topics import NAMESPACE

_KEYS = {
    "camera": "topics.image",
    "camera info": "topics.camera_info",
    "odometry": "topics.odometry",
    "joystick": "adapter.ackermann.driver_topic",
    "objects": "adapter.objects",
}
_AHEAD = 0.05  # s by which a stamp may lie in the future
_SLOWEST_CAMERA = 0.11  # s between pictures
_PEDALS = "/control/command/actuation_cmd"
_OUR_NODE = "vehicle_adapter"


def check_input(log: TopicLog, graph: Mapping[str, Sequence[str]]) -> Iterator[Finding]:
    if not log.publishers:
        if log.needed_for:
            yield _absent(log, graph)
    elif wrong := [each for each in log.publishers if each.type != log.type]:
        text = f"{wrong[0].node} publishes {wrong[0].type}, and the {log.role} must be {log.type}"
        yield Finding("problem", log.topic, text, _elsewhere(log, graph) or "convert it, or name another topic")
    elif not log.arrivals:
        if log.needed_for:
            text = f"{log.publishers[0].node} offers it, but no message came"
            yield Finding("problem", log.topic, text, "see that the device runs" + _for_large_messages(log))
    else:
        findings = [*_check_senders(log), *_check_stamps(log), *_check_rate(log)]
        for error, count in log.errors.most_common(1):
            text = f"{count} of {len(log.arrivals)} messages are unusable: {error}"
            findings.append(Finding("problem", log.topic, text, "mend that in the sender's settings, or in the config"))
        period = _period(log)
        yield from findings or [Finding("ok", log.topic, f"{log.role}" + (f", {1 / period:.0f} Hz" if period else ""))]


def check_output(log: OutputLog, latched: bool) -> Iterator[Finding]:
    others = [each.node for each in log.publishers if each.node != _OUR_NODE]
    if others:
        text = f"{', '.join(others)} publishes here too, so the vehicle would get both"
        yield Finding("problem", log.topic, text, "end that node, or put a mux between the two and the vehicle")
    unfit = [each for each in log.subscribers if each.type != log.type or (each.latched and not latched)]
    for each in unfit:
        text = f"{each.node} cannot hear it"
        yield Finding("problem", log.topic, text, f"subscribe to {log.type}, with volatile durability")
    if not log.subscribers:
        remedy = "start the vehicle's side; a mux needs an input for this topic"
        yield Finding("warning", log.topic, "nothing listens, so nothing comes of what is commanded here", remedy)
    elif not (others or unfit):
        yield Finding("ok", log.topic, f"heard by {', '.join(each.node for each in log.subscribers)}")


def check_converter(
    publishers: Callable[[str], int], subscribers: Callable[[str], int], config: Config
) -> Iterator[Finding]:
    """An Autoware vehicle that takes pedal positions, as PACMod does, gets them from a node that needs odometry."""
    pose = config.adapter.pose_topic
    if subscribers(_PEDALS) and not publishers(_PEDALS):
        text = "the vehicle waits for it, and nothing publishes it"
        yield Finding("problem", _PEDALS, text, "start Autoware's raw_vehicle_cmd_converter")
    elif subscribers(_PEDALS) and not publishers(pose):
        text = f"no publisher, so raw_vehicle_cmd_converter sends nothing on {_PEDALS}"
        yield Finding("problem", pose, text, "start Autoware's localization")


def _absent(log: TopicLog, graph: Mapping[str, Sequence[str]]) -> Finding:
    remedy = _elsewhere(log, graph) or f"start what publishes {log.type}, on this host and in this ROS_DOMAIN_ID"
    return Finding("problem", log.topic, f"no publisher; it is needed for {log.needed_for}", remedy)


def _elsewhere(log: TopicLog, graph: Mapping[str, Sequence[str]]) -> str:
    kinds = {log.type, "sensor_msgs/msg/CompressedImage"} if log.type == IMAGE else {log.type}
    names = (name for name, types in graph.items() if kinds & set(types) and not name.startswith(f"{NAMESPACE}/"))
    found = sorted({name.removesuffix("/compressed") for name in names} - {log.topic})
    if not found:
        return ""
    return (
        f"set {_KEYS[log.role]} to {' or '.join(found)}" if log.role in _KEYS else f"remap {' or '.join(found)} to it"
    )


def _for_large_messages(log: TopicLog) -> str:
    profile = resource("config", "fastdds.xml")
    return f"; start the camera with {PROFILE_VARIABLE}={profile}" if log.type == IMAGE else ""


def _check_senders(log: TopicLog) -> Iterator[Finding]:
    if len(log.publishers) > 1:
        text = f"it has several publishers ({', '.join(each.node for each in log.publishers)})"
        yield Finding("problem", log.topic, text, "leave one; their messages would be taken for one sensor's")
    elif log.type == IMAGE and not log.publishers[0].reliable:
        text = "raw pictures are sent best effort, which loses large ones"
        yield Finding("warning", log.topic, text, "publish them reliably or compressed" + _for_large_messages(log))


def _check_stamps(log: TopicLog) -> Iterator[Finding]:
    if not log.stamped or log.timeout is None:
        return
    stamps, age = [stamp for _, stamp in log.arrivals], median(came - stamp for came, stamp in log.arrivals)
    if not any(stamps):
        text = "its stamps are zero, so its delay cannot be allowed for"
        yield Finding("warning", log.topic, text, "stamp each message with the moment of its measurement")
    elif len(stamps) > 2 and sum(new <= old for old, new in pairwise(stamps)) > len(stamps) / 2:
        yield Finding("problem", log.topic, "its stamps do not advance", "stamp each message afresh")
    elif abs(age) > FOREIGN_CLOCK:
        text = f"its stamps are {abs(age):.0f} s from this clock"
        yield Finding(
            "problem", log.topic, text, "use one clock: chrony or PTP between hosts, --use-sim-time for a bag"
        )
    elif age < -_AHEAD:
        text = f"its stamps lie {-age * 1000:.0f} ms in the future"
        yield Finding("problem", log.topic, text, "bring the hosts' clocks together, with chrony or PTP")
    elif (period := _period(log)) <= log.timeout < age + period:
        text = f"it arrives {age * 1000:.0f} ms after its stamp, and counts as lost at {log.timeout * 1000:.0f} ms"
        yield Finding("problem", log.topic, text, "shorten the sender's queue or its work, and check its host's clock")


def _check_rate(log: TopicLog) -> Iterator[Finding]:
    period = _period(log)
    if log.timeout is None or log.may_latch:
        return
    if not period or period > log.timeout:
        rate = f"{1 / period:.1f} Hz" if period else "one message only"
        remedy = f"send it at {max(2 / log.timeout, 1):.0f} Hz or more" + _for_large_messages(log)
        yield Finding("problem", log.topic, f"{rate}; it counts as lost after {log.timeout:g} s", remedy)
    elif (gap := max(_intervals(log))) > log.timeout:
        text = f"it has gaps of up to {gap:.2f} s, and each lights the failure lamp"
        yield Finding("problem", log.topic, text, "look for a starved CPU or a lossy link" + _for_large_messages(log))
    elif log.role == "camera" and period > _SLOWEST_CAMERA:
        yield Finding(
            "warning", log.topic, f"{1 / period:.1f} Hz makes warnings late", "send 20 pictures a second or more"
        )


def _intervals(log: TopicLog) -> list[float]:
    """By the stamps where they serve, since this process may itself be held up."""
    came, stamps = zip(*log.arrivals, strict=True)
    times = sorted(stamps if len(set(stamps)) > len(stamps) / 2 else came)
    return [new - old for old, new in pairwise(times) if new > old]


def _period(log: TopicLog) -> float:
    intervals = _intervals(log)
    return median(intervals) if intervals else 0.0
