"""Every requirement with its paragraphs. The limits are those of the criteria that carry its ID."""

from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(frozen=True)
class Requirement:
    id: str
    group: str
    title: str
    paragraph: str
    documented: bool
    """Whether the documentation package has a section on it."""
    by_documents_alone: bool
    left_open: str


_GROUPS = {
    "LK": "Lane departure warning and correction",
    "RM": "Driver unavailability and the stop",
    "ES": "Emergency steering",
    "SD": "Safety documentation",
}

_TEXTS = {
    "LK1": ("Warn of a lane departure in time", "ELKS 6.5.1, 6.5.2, 7.3.2"),
    "LK2": ("Means of the warning", "ELKS 6.5.3.1"),
    "LK3": ("Keep the lane", "ELKS 6.6.2, 8.3.3; R79-05 5.1.6.1.6, Annex 8 3.1.3"),
    "LK4": ("Speed range", "ELKS 6.6.1; R79-05 5.1.6.1.5"),
    "LK5": ("Optical signal for each correction", "ELKS 6.6.4.1; R79-05 5.1.6.1.1"),
    "LK6": ("Sound for a long correction", "R79-W 5.1.6.1.2.1; ELKS 6.6.4.1.1"),
    "LK7": ("Sound for repeated corrections", "R79-W 5.1.6.1.2.2; ELKS 6.6.4.1.2"),
    "LK8": ("Haptic warning for coaches", "R79-W 5.1.6.1.2.3"),
    "LK9": ("The driver overrides a correction", "ELKS 6.6.3, 8.3.2; R79-05 5.1.6.1.3"),
    "LK10": ("Quiet for intended manoeuvres", "ELKS 5.2, 6.3; R79-05 5.1.6.1.9"),
    "LK11": ("Switching off and muting", "ELKS 6.2.1, 6.2.3, 7.3.3; R79-05 5.1.6.1.8"),
    "LK12": ("Automatic deactivation", "ELKS 6.2.2"),
    "LK13": ("Self-check and failure lamp", "ELKS 6.1, 6.4, 6.5.3.2, 7.3.1; R79-05 5.1.6.1.7"),
    "LK14": ("The latest timing still passes", "ELKS 7.2.2.3, 8.2.2.3"),
    "LK15": ("Comfort of a correction", "Ours, after Euro NCAP 2026 and ISO 11270"),
    "LK16": ("Correction by braking single wheels", "R79-05 2.3.4.2; ELKS 2.2"),
    "LK17": ("Side force, side wind and split grip", "R79-05 2.3.4.2 (a), (b)"),
    "LK18": ("Few needless warnings and corrections", "Ours, after ELKS 5.2"),
    "LK19": ("In all light, and steady in worse conditions", "ELKS 6.5.2, 6.6.2; R79-05 5.1.6.1.6"),
    "RM1": ("Start only for an unavailable driver, or on request", "RMF 5.1.6.3.1"),
    "RM2": ("Optical signal and hazard lights", "RMF 5.1.6.3.2, 5.1.6.3.4"),
    "RM3": ("Stop in the target area", "RMF 5.1.6.3.3, 2.4.18"),
    "RM4": ("The driver overrides the stop", "RMF 5.1.6.3.5"),
    "RM5": ("When a lane may be changed", "RMF 5.1.6.3.6.1–3"),
    "RM6": ("No oncoming lane, no collision", "RMF 5.1.6.3.6.4, 5.1.6.3.6.5"),
    "RM7": ("Gap to the rear", "RMF 5.1.6.3.6.6"),
    "RM8": ("One continuous movement", "RMF 5.1.6.3.6.7–9"),
    "RM9": ("Indicating a lane change", "RMF 5.1.6.3.6.10–12"),
    "RM10": ("Detection ranges", "RMF 5.1.6.3.6.13"),
    "RM11": ("System information", "RMF 5.1.6.3.7"),
    "RM12": ("The three tests of the stop", "RMF Annex 8 3.6"),
    "RM13": ("From any collapse to a safe standstill", "Ours, after RMF 5.1.6.3.3, 5.1.6.3.6.5"),
    "RM14": ("No stop for an attentive driver", "Ours, after RMF 5.1.6.3.1"),
    "ES1": ("Steer against a side collision", "ESF 2.3.4.3 (a)"),
    "ES2": ("Steer round an obstacle", "ESF 2.3.4.3 (b)"),
    "ES3": ("Stay on the road and inside the markings", "ESF 5.1.6.2.3.1"),
    "ES4": ("Type (c): stop for an unable driver", "ESF 5.1.6.2.3.2, Annex 8 3.3.6"),
    "ES5": ("Warning, override and system information", "ESF 5.1.6.2.10, Annex 8 3.3.6"),
    "SD1": ("Functions, signals, units and identity", "ELKS Annex 3 3.2, 3.3"),
    "SD2": ("Safety concept and fault analysis", "ELKS Annex 3 3.4"),
    "SD3": ("Each single fault injected", "ELKS Annex 3 4"),
    "SD4": ("The assessment form", "ELKS Annex 3 Appendix 1"),
    "SD5": ("Hazard analysis at vehicle level", "ELKS Annex 3 3.4.4 (a), (c)"),
}

_BY_DOCUMENTS_ALONE = ("RM11", "SD1", "SD2", "SD4", "SD5")
_ALSO_DOCUMENTED = ("LK10", "LK12", "RM10", "ES5", "SD3")

_MARKINGS = "The markings tried are not shown to cover the table of UN R130 Annex 3."
_LEFT_OPEN = {
    "LK1": _MARKINGS,
    "LK3": _MARKINGS,
    "LK8": "That the warning system meets UN R130 is not tested.",
    "LK13": "Whether a lamp shows by daylight (ELKS 6.5.3.3) depends on the vehicle.",
    "LK19": "Night, worn paint, rain and glare are rendered. Real ones are harder.",
    "RM10": "The object sensor is the simulator's. A real one must be measured.",
}

OPEN = (
    "UN R79 Annex 6 applies to corrective steering and to the stop. It is not covered, as we lack its text.",
    _MARKINGS,
    "The simulator has not been validated against a vehicle (ELKS Annex 3 4.2).",
)
"""What no simulated assessment settles, whatever its verdict."""

REQUIREMENTS: Mapping[str, Requirement] = {
    key: Requirement(
        key,
        _GROUPS[key[:2]],
        title,
        paragraph,
        documented=key in _BY_DOCUMENTS_ALONE + _ALSO_DOCUMENTED,
        by_documents_alone=key in _BY_DOCUMENTS_ALONE,
        left_open=_LEFT_OPEN.get(key, ""),
    )
    for key, (title, paragraph) in _TEXTS.items()
}
