"""What a reader should take from a drive at a glance: a headline, key figures, and the moment to show."""

from itertools import pairwise
from typing import Any, NamedTuple

from lanewarden.display.events import tone_of as tone_of  # for the template

Summary = dict[str, Any]

_TELLING = (
    ("contact", 0.0),
    ("lane_change", 1.5),
    ("evasion", 0.4),
    ("correction", 0.4),
    ("guard", 1.0),
    ("stop_start", 1.0),
    ("collision_warning", 0.3),
    ("departure_warning", 0.3),
)
"""The kinds of event that tell most, the best first, and how long after one it shows best, s."""

_COUNTED = {
    "departure_warning": "lane departure warning",
    "correction": "steering correction",
    "collision_warning": "collision warning",
    "evasion": "evasion",
    "driver_request": "request to respond",
    "driver_warning": "driver warning",
}
_TOLERABLE = 0.2  # of the pictures


class Figure(NamedTuple):
    label: str
    value: str
    unit: str = ""


def headline(summary: Summary) -> str:
    counts = summary["counts"]
    parts = [_counted(counts[kind], noun) for kind, noun in _COUNTED.items() if counts.get(kind)]
    if counts.get("guard") and not counts.get("stop_start"):
        parts.append("the guard took charge")
    if counts.get("stop_start"):
        parts.append(_stop_outcome(summary))
    if counts["contact"]:
        parts.append("contact with another vehicle")
    if not summary["functions"]["departure_warning"]["ran"] and not parts:
        parts.append(f"lanes in view for {summary['lane_share']:.0%} of the drive; warnings could not run")
    elif counts["failure"]:
        parts.append("the failure lamp came on")
    if not parts:
        parts.append("no warning and no intervention")
    text = f"{', '.join(parts[:-1])} and {parts[-1]}" if parts[1:] else parts[0]
    return f"A synthetic drift: {text}" if summary["synthetic"] else text[0].upper() + text[1:]


def key_figures(summary: Summary) -> list[Figure]:
    counts, metres, true_dtlm = summary["counts"], summary["distance"], summary["least_true_dtlm"]
    dtlm = summary["least_dtlm"] if true_dtlm is None else true_dtlm
    basis = "true" if true_dtlm is not None else "guessed" if summary["metres"] == "guessed" else "estimated"
    basis = "reference" if summary["synthetic"] else basis
    figures = [Figure("Duration", f"{summary['duration']:.1f}", "s")]
    if metres:
        figures.append(
            Figure("Distance", *((f"{metres / 1000:.2f}", "km") if metres >= 1000 else (f"{metres:.0f}", "m")))
        )
    figures.append(Figure("Lane in view", f"{100 * summary['lane_share']:.0f}", "%"))
    if dtlm is not None:
        figures.append(Figure(f"Least DTLM, {basis}", f"{dtlm:.2f}", "m"))
    for label, function, kind in (
        ("Departure warnings", "departure_warning", "departure_warning"),
        ("Corrections", "corrective_steering", "correction"),
        ("Lane changes", "lane_change", "lane_change"),
    ):
        if summary["functions"][function]["ran"] or counts[kind]:
            figures.append(Figure(label, str(counts[kind])))
    if counts.get("collision_warning"):
        figures.append(Figure("Collision warnings", str(counts["collision_warning"])))
    return figures


def cautions(summary: Summary) -> list[str]:
    """What limits the trust in this run's figures."""
    lines = list(summary["notes"])
    if summary["interrupted"]:
        lines.append("The run was interrupted; this is the part before that.")
    if summary["metres"] == "guessed":
        lines.append(
            "Metres are guessed: the camera has no full calibration, so the horizon comes from the lines "
            "and the scale from the usual lane width." + _guesses(summary["lane_quality"])
        )
    if shortcomings := _shortcomings(summary["lane_quality"]):
        lines.append(f"The lane estimate is poor, so warnings may be late or missing: {'; '.join(shortcomings)}.")
    lines += [f"{_counted(n, 'frame')} dropped: {cause}." for cause, n in summary["dropped_frame_causes"].items()]
    return lines


def _guesses(quality: Summary | None) -> str:
    if not (quality and quality["camera_height"] and quality["fov_deg"]):
        return ""
    height, angle = quality["camera_height"], quality["fov_deg"]
    return f" The camera was taken to be {height:.2f} m high, with a lens that spans {angle:.0f}°."


def _shortcomings(quality: Summary | None) -> list[str]:
    if quality is None:
        return []
    shares = {
        "a line was missing or doubtful": 1 - quality["both_lines"],
        f"a line's place was uncertain by more than {quality['poor_sigma']:g} m": quality["poor"],
    }
    return [f"{what} in {share:.0%} of the pictures" for what, share in shares.items() if share > _TOLERABLE]


def telling_moment(summary: Summary) -> float:
    moments = (event["t"] + delay for kind, delay in _TELLING for event in summary["events"] if event["kind"] == kind)
    return float(min(next(moments, summary["duration"] / 2), summary["duration"]))


def _stop_outcome(summary: Summary) -> str:
    ends = [event["kind"] for event in summary["events"] if event["kind"] in ("stop_start", "stop_end", "standstill")]
    at_rest = ("stop_start", "standstill") in pairwise(ends)
    if summary["kind"] == "replay" or (summary["kind"] == "vehicle" and not at_rest):
        return "a risk mitigation stop was commanded"
    if not at_rest:
        return "a stop that ended before standstill" if ends[-1:] == ["stop_end"] else "a stop still under way"
    lane = summary["standstill_lane"]
    return "a stop on the hard shoulder" if lane == 0 else f"a stop in lane {lane}" if lane else "a stop"


def _counted(count: int, noun: str) -> str:
    head, joint, rest = noun.partition(" to ")
    return f"{count} {head}{'' if count == 1 else 's'}{joint}{rest}"
