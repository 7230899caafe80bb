"""A segmenter with no network, to show what the network adds: thin bright strokes, joined by a Hough transform."""

import cv2
import numpy as np

from lanewarden.perception.segmenter import LaneMaps, ridge_of
from lanewarden.signals import Picture

SIZE = (640, 320)
SKY_SHARE = 0.4
WIDEST_STROKE = 25  # pixels
MIN_CONTRAST = 30
MIN_STEEPNESS = 0.25  # rows for each column
VOTES, MIN_LENGTH, MAX_GAP = 25, 25, 60


def segment_with_opencv(image: Picture) -> LaneMaps:
    _, green, red = cv2.split(cv2.resize(image, SIZE, interpolation=cv2.INTER_AREA))
    brightness = cv2.GaussianBlur(cv2.addWeighted(green, 0.5, red, 0.5, 0), (5, 5), 0)  # white and yellow alike
    relief = cv2.morphologyEx(brightness, cv2.MORPH_TOPHAT, np.ones((1, WIDEST_STROKE), np.uint8))
    crests = (relief > MIN_CONTRAST) & (relief == cv2.dilate(relief, np.ones((1, 7), np.uint8)))
    crests[: int(SKY_SHARE * SIZE[1])] = False
    found = cv2.HoughLinesP(
        crests.astype(np.uint8), 2, np.pi / 180, VOTES, minLineLength=MIN_LENGTH, maxLineGap=MAX_GAP
    )
    mask = np.zeros(SIZE[::-1], np.uint8)
    for x0, y0, x1, y1 in [] if found is None else found.reshape(-1, 4).tolist():
        if abs(y1 - y0) > MIN_STEEPNESS * abs(x1 - x0):
            cv2.line(mask, (x0, y0), (x1, y1), (1,), 4)
    return LaneMaps(ridge_of(mask))
