"""A vehicle that comes up behind bars a lane change until it has passed, even if it is lost from sight."""

from dataclasses import replace

from collapse_drives import BUTTON, driven, of_type
from lanewarden.signals import Objects


def test_a_rider_who_is_hidden_on_the_way_up_is_waited_for():
    rider = {"kind": "motorcycle", "lane": 1, "offset": 1.8, "gap": -115, "speed_kmh": 105, "reacts": False}
    keys = {"duration": 9, "ego": {"lane": 2, "speed_kmh": 50}, "traffic": [rider], "driver": BUTTON}
    hide = of_type(Objects, lambda truth, seen: replace(seen, objects=()) if truth.t > 2.4 else seen)
    drive = driven(keys, tamper=hide)
    assert drive.said("is hidden") and not drive.ever("contact") and not drive.ever("indicator", end=7)
