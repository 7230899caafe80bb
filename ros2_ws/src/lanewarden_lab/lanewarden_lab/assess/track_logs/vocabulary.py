"""What a recording may hold, and the names and units that loggers give it."""

import math
import re
import unicodedata
from collections.abc import Mapping
from typing import NamedTuple

from lanewarden.units import GRAVITY, KMH
from lanewarden_lab.assess.trace import CHANNELS, Channel

TARGET_FIELDS = {"s": "m", "d": "m", "speed": "m/s", "length": "m", "width": "m"}
TARGETS = ("target", "target2", "target3")
SIDED = {"ldw": "ldw_side", "indicator": "indicator", "stalk": "stalk"}
"""Signals that may come as two flags, such as `indicator_left` and `indicator_right`, and the channel they make."""

WANTED: Mapping[str, Channel] = {
    "t": Channel("s", "Time"),
    "run": Channel("", "Number or name of the run"),
    **CHANNELS,
    "dtlm": Channel("m", "DTLM on the side of the departure"),
    "side": Channel("", "Side of the departure", "side"),
    **{f"{name}_{side}": Channel("", f"{name}, {side}", "flag") for name in SIDED for side in ("left", "right")},
    **{f"{name}_{key}": Channel(unit, f"{name}, {key}") for name in TARGETS for key, unit in TARGET_FIELDS.items()},
}

_DEGREE = math.pi / 180
_SPELLINGS = {
    "s": {"s sec secs second seconds sek": 1, "ms msec millis milliseconds": 1e-3, "us usec μs microseconds": 1e-6}
    | {"ns nsec nanoseconds": 1e-9, "min minutes": 60, "h hours": 3600, "d days": 86400},
    "m": {"m meter meters metre metres": 1, "cm": 0.01, "mm": 1e-3, "km": 1e3, "ft feet": 0.3048, "in inch": 0.0254},
    "m/s": {"m/s mps ms ms-1 m/sec": 1, "km/h kmh kph kmph km/hr kmh-1": KMH, "mph mi/h": 0.44704}
    | {"cm/s": 0.01, "mm/s": 1e-3, "ft/s": 0.3048, "kn kt kts knots": 1852 / 3600},
    "m/s²": {"m/s2 mps2 ms2 ms-2 m/s/s m/ss mss": 1, "g": GRAVITY, "mg": GRAVITY / 1e3, "ft/s2": 0.3048},
    "rad": {"rad radians": 1, "mrad": 1e-3, "° deg degree degrees grad": _DEGREE},
    "°": {"° deg degree degrees grad": 1, "rad radians": 1 / _DEGREE},
    "rad/s": {"rad/s rads radps": 1, "°/s deg/s degs dps degps deg/sec grad/s": _DEGREE},
    "Nm": {"nm": 1, "ncm": 0.01, "knm": 1e3, "lbfft lbft ftlb": 1.355818},
    "N": {"n newton": 1, "dan": 10, "kn": 1e3, "lbf": 4.448222, "kgf": 9.80665},
    "": {"% pct percent": 0.01},
}
UNITS = {
    unit: {spelling: float(factor) for group, factor in groups.items() for spelling in group.split()}
    for unit, groups in _SPELLINGS.items()
}
"""For each unit of a channel: what a value in another is multiplied by."""
NO_UNIT = {"", "-", "--", "1", "none", "bool", "boolean", "flag", "bit", "0/1", "1/0", "on/off", "enum", "text", "n/a"}
NO_UNIT |= {"hh:mm:ss", "hh:mm:sss", "hh:mm:ssss", "hh:mm:sssss", "hh:mm:ssfff", "utc", "iso8601"}

PACKED_TIME = "HHMMSS"
"""The unit of a time of day whose digits stand in one number, as a VBOX writes it."""

# A name is a set of words. These are the same word, and those of the first line say nothing.
_SYNONYMS = {
    "": "vehicle veh ego vut car host signal sig flag active on lamp lamps light lights to the of at is state status",
    "left": "l lh lft links gauche",
    "right": "r rh rgt rechts droite",
    "speed": "v vel velocity spd geschwindigkeit vitesse",
    "time": "t timestamp stamp zeit zeitstempel temps datetime",
    "lateral": "lat",
    "longitudinal": "long lon forward fwd",
    "accel": "acc acceleration",
    "distance": "dist abstand",
    "line": "marking linie",
    "steering": "steer",
    "warning": "warn warnung alert",
    "acoustic": "audible audio sound buzzer chime akustisch akustische",
    "optical": "visual optisch optische",
    "haptic": "vibration haptisch haptische",
    "hazards": "hazard warnblinker",
    "indicator": "blinker turn",
    "csf": "cdcf lka lkas correction",
    "ldw": "ldws",
    "run": "test trial lauf versuch",
    "number": "no nr id",
}
_ALIASES = {
    "t": "time elapsed, time relative, rel time, date time, time utc, gps time, time stamp, time of day",
    "run": "run number",
    "speed": "speed longitudinal, speed gps, speed gnss, speed ground, speed 2d, vx, fahrzeuggeschwindigkeit",
    "dtlm": "dtle, dtl, distance line, distance lane line, distance lane edge, distance lane",
    "side": "seite, departure side, drift side",
    "lateral_speed": "vlat, lateral departure speed",
    "lateral_accel": "ay, accel y, querbeschleunigung",
    "accel": "ax, accel x, accel longitudinal",
    "yaw_rate": "gierrate",
    "steering_wheel_deg": "steering wheel, steering wheel angle, swa, lenkradwinkel",
    "driver_torque": "steering torque, steering wheel torque, driver steering torque, hand torque, lenkmoment",
    "driver_force": "steering force, rim force, steering effort, driver steering force, steering wheel force",
    "accelerator": "accelerator pedal, accel pedal, throttle",
    "brake": "brake pedal",
    "stalk": "indicator stalk",
    "powertrain_on": "ignition",
    "ldw": "ldw warning, lane warning, lane departure warning, departure warning, warning",
    "ldw_side": "warning side",
    "csf": "csf intervention, csf intervening, steering intervention, lane keep intervention, "
    "corrective steering, steering csf, intervention",
    "esf": "esf intervention, emergency steering",
    "rmf": "rmf intervention, mrm",
    "optical": "optical warning",
    "acoustic": "acoustic warning",
    "haptic": "haptic warning",
    "failure": "failure warning, fault, malfunction",
    "hazards": "hazards warning",
    "indicator": "direction indicator, indicator indicator",
    "emergency_call": "ecall",
}
_SAME_WORD = {word: meaning for meaning, words in _SYNONYMS.items() for word in words.split()}
_BRACKETS = re.compile(r"\[([^\]]*)\]|\(([^)]*)\)|\{([^}]*)\}|<([^>]*)>")
_BEFORE_UNIT = re.compile(r"[\s_/,;:.-]+(?:in[\s_]+)?|(?<=[a-z])(?=[A-Z])")


class Meaning(NamedTuple):
    channel: str
    unit: str | None
    """As written. None if the name has none."""
    exact: bool
    """Whether the name is the channel's own."""
    odd_unit: bool
    """Its brackets hold no unit that we know, so they may tell of another quantity: `Speed (set)`."""


def plain_unit(text: str) -> str:
    """One spelling for `[M/S²]`, `m/s^2` and `in m_per_s2`."""
    text = unicodedata.normalize("NFKC", text.replace("º", "°")).lower().strip().removeprefix("in ")
    text = re.sub(r"[\s_]per[\s_]", "/", text).replace("−", "-")
    return re.sub(r"[\s_*^·⋅.\[\](){}<>]", "", text)


def is_unit(text: str) -> bool:
    return any(plain_unit(text) in spellings for spellings in UNITS.values())


def meaning_of(name: str) -> Meaning | None:
    """The channel that a column's name stands for, if any."""
    readings = _readings(name)
    for stem, unit, any_unit in sorted(readings, key=lambda reading: reading[2]):
        channel = _NAMES.get(_words(stem)) or _JOINED.get(_letters(stem))
        if channel and (any_unit or unit is None or plain_unit(unit) in {*UNITS[WANTED[channel].unit], *NO_UNIT}):
            if channel == "steering_wheel_deg" and _letters(stem).endswith("deg"):
                unit = unit or "deg"
            return Meaning(channel, unit, _letters(stem) == _letters(channel), any_unit)
    return None


def unit_in(name: str, channel: str) -> str | None:
    """The unit in the name of a column that is known to hold this channel."""
    readings = [(unit, bracketed) for _, unit, bracketed in _readings(name) if unit]
    fitting = (unit for unit, _ in readings if plain_unit(unit) in UNITS[WANTED[channel].unit])
    return next(fitting, None) or next((unit for unit, bracketed in readings if bracketed), None)


def _readings(name: str) -> list[tuple[str, str | None, bool]]:
    """Each way to part a name into stem and unit, and whether brackets say that this is a unit."""
    readings: list[tuple[str, str | None, bool]] = []
    for match in _BRACKETS.finditer(name):
        stem, inner = name[: match.start()] + " " + name[match.end() :], match[match.lastindex or 0]
        readings += [(stem, inner, False), (stem, inner, True)]
    readings += [(name[: cut.start()], name[cut.end() :], False) for cut in _BEFORE_UNIT.finditer(name) if cut.start()]
    return [*readings, (name, None, False)]


def _letters(name: str) -> str:
    return re.sub(r"[\W_]", "", name.lower())


def _words(name: str) -> tuple[str, ...]:
    words = re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", " ", name).lower())
    return tuple(sorted(filter(None, (_SAME_WORD.get(word, word) for word in words))))


def _all_names() -> dict[str, str]:
    names: dict[str, str] = {}
    for channel in WANTED:
        stem, _, side = channel.rpartition("_")
        sided = [f"{each} {side}" for each in _ALIASES.get(stem, "").split(", ") if each and side in ("left", "right")]
        names |= dict.fromkeys(filter(None, (channel, *_ALIASES.get(channel, "").split(", "), *sided)), channel)
    return names


_NAMES = {_words(name): channel for name, channel in _all_names().items()}
_JOINED = {_letters(name): channel for name, channel in _all_names().items()}
