"""What `detect` finds in frames of the real clips, against the boxes of another. These labels are model-labelled.

The clips have no calibration, so a box is placed by the usual height of its kind and a usual lens.
"""

from dataclasses import dataclass
from itertools import islice

from lanewarden.perception.vehicles.boxes import Box, Detect
from lanewarden.signals import VehicleKind
from lanewarden_lab.measure.perception.clips import read_frames
from lanewarden_lab.measure.perception.footage import Clip
from lanewarden_lab.measure.perception.vehicles import FURTHEST, MOST_HIDDEN, SAME, WIDEST, explains
from lanewarden_lab.replay.detect import Detector

FAINT, SURE = 0.1, 0.5
"""The peer's scores from which a box may be a vehicle, and is one."""
_FRAME_STEP = 15
_FOCAL = 0.8  # of the picture's width: a lens of 64°
_HEIGHTS = {VehicleKind.LORRY: 3.0}  # m
_CAR_HEIGHT = 1.5


@dataclass
class Agreement:
    pictures: int = 0
    wanted: int = 0
    found: int = 0
    false: int = 0


def compare(clip: Clip, detector: Detector, peer: Detect) -> Agreement:
    """`peer` gives its boxes down to `FAINT`."""
    score = Agreement()
    for frame in islice(read_frames(clip.path), 0, None, _FRAME_STEP):
        boxes = [each.box for each in detector.detect(clip.path, frame.image).vehicles or ()]
        labels = peer(frame.image, None)
        sure = [label for label in labels if label.score >= SURE]
        wanted = [label for label in sure if _is_near(label, frame.image.shape[1]) and not _is_hidden(label, sure)]
        score.pictures += 1
        score.wanted += len(wanted)
        score.found += sum(any(label.overlap(box) >= SAME for box in boxes) for label in wanted)
        score.false += sum(not any(explains(label, box) for label in labels) for box in boxes)
    return score


def _is_near(box: Box, columns: int) -> bool:
    metres = _HEIGHTS.get(box.kind, _CAR_HEIGHT) / box.height  # to a pixel, where it is
    return _FOCAL * columns * metres <= FURTHEST and abs(box.left + box.right - columns) / 2 * metres <= WIDEST


def _is_hidden(box: Box, others: list[Box]) -> bool:
    return sum(box.shared_area(other) for other in others if other.bottom > box.bottom) > MOST_HIDDEN * box.area
