"""Makes the judges' channels from the other forms in which a logger keeps them."""

import numpy as np

from lanewarden.errors import InputError
from lanewarden_lab.assess.trace import Column, Trace
from lanewarden_lab.assess.track_logs.vocabulary import SIDED, TARGET_FIELDS, TARGETS

Traffic = dict[int, dict[str, Column]]


def make_trace(t: Column, columns: dict[str, Column], traffic: Traffic) -> Trace:
    columns = dict(columns)
    for stem, channel in SIDED.items():
        left, right = (columns.pop(f"{stem}_{side}", None) for side in ("left", "right"))
        if left is not None or right is not None:
            left, right = (np.zeros(len(t)) if flag is None else flag for flag in (left, right))
            columns.setdefault(channel, left - right)  # both lamps at once are the hazard lights
            if stem == "ldw":
                columns.setdefault("ldw", np.maximum(left, right))
    if "ldw_side" in columns:
        columns.setdefault("ldw", np.abs(columns["ldw_side"]))
    for name in {"csf", "rmf"} & columns.keys() if "guard" in columns else ():
        columns[name] = np.where(columns["guard"] > 0.5, 0.0, columns[name])  # the guard steers and brakes too
    _place_dtlm(columns)
    if "d" in columns and "lateral_speed" not in columns:
        columns["lateral_speed"] = np.gradient(columns["d"], t)
    return Trace(t, columns, traffic | _targets(columns))


def _place_dtlm(columns: dict[str, Column]) -> None:
    """One DTLM for both sides goes to the side that a column names, or that the warning shows in that run."""
    dtlm, side = columns.pop("dtlm", None), columns.pop("side", None)
    if dtlm is None or {"dtlm_left", "dtlm_right"} & columns.keys():
        return
    side = columns.get("ldw_side", np.zeros(len(dtlm))) if side is None else side
    runs = columns.get("run", np.zeros(len(dtlm)))
    for run in np.unique(runs):
        shown = set(np.nan_to_num(side[runs == run]).tolist()) - {0.0}
        if len(shown) != 1:
            raise InputError('its DTLM does not say which side it is of; say so, as in --column "dtlm_right=NAME"')
        name = "dtlm_left" if shown.pop() > 0 else "dtlm_right"
        columns.setdefault(name, np.full(len(dtlm), np.nan))[runs == run] = dtlm[runs == run]


def _targets(columns: dict[str, Column]) -> Traffic:
    traffic = {}
    for number, target in enumerate(TARGETS, 1):
        given = {key: columns.pop(f"{target}_{key}") for key in TARGET_FIELDS if f"{target}_{key}" in columns}
        if len(given) == len(TARGET_FIELDS):
            traffic[number] = given
        elif {"s", "d"} & given.keys():
            missing = ", ".join(f"{target}_{key}" for key in TARGET_FIELDS if key not in given)
            raise InputError(f"the other vehicle also needs {missing}")
    return traffic
