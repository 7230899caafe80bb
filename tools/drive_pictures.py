"""Makes the README's pictures from a run: `python -m tools.drive_pictures RUN_FOLDER docs`."""

import argparse
import json
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path
from typing import Any

import av
import numpy as np

from lanewarden.signals import Picture
from lanewarden_lab.output import run_files
from lanewarden_ros.images import decode_bytes
from tools.browser import open_page

ANIMATION_WINDOW = (940, 900)
PAGE_WINDOW = (1240, 1504)
FRAME_RATE = 8
SPEED_UP = 2.5
QUALITY = 45  # of 100
LEAD_TIME = 3.0  # s shown before the first event and after the last


def make_showcase(run: Path, docs: Path) -> None:
    """Write `report.png`, the page as it opens, and `demo.webp`, its stage playing through the events."""
    summary = json.loads((run / run_files.SUMMARY).read_text(encoding="utf-8"))
    with open_page(run / run_files.REPORT, PAGE_WINDOW) as page:
        page.seek(page.evaluate("drive.moment"))
        (docs / "report.png").write_bytes(page.screenshot())
    with av.open(str(docs / "demo.webp"), "w", format="webp", options={"loop": "0"}) as container:
        stream: Any = container.add_stream("libwebp_anim", rate=FRAME_RATE, options={"quality": str(QUALITY)})
        for index, picture in enumerate(_stage_pictures(run, summary)):
            if index == 0:
                stream.height, stream.width = picture.shape[:2]
                stream.pix_fmt = "yuv420p"
            frame = av.VideoFrame.from_ndarray(picture, format="bgr24")
            frame.pts, frame.time_base = index, Fraction(1, FRAME_RATE)
            container.mux(stream.encode(frame))
        container.mux(stream.encode(None))


def _stage_pictures(run: Path, summary: dict[str, Any]) -> Iterator[Picture]:
    times = [event["t"] for event in summary["events"]] or [0.0, summary["duration"]]
    start, end = max(0.0, times[0] - LEAD_TIME), min(summary["duration"], times[-1] + LEAD_TIME)
    with open_page(run / run_files.REPORT, ANIMATION_WINDOW) as page:
        page.evaluate("byId('stage').style.borderRadius = 0; byId('play').hidden = true")
        for t in np.arange(start, end, SPEED_UP / FRAME_RATE):
            page.seek(float(t))
            yield decode_bytes(np.frombuffer(page.screenshot("#stage"), np.uint8))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("run", type=Path, help="the --out folder of a simulation")
    parser.add_argument("docs", type=Path, help="where report.png and demo.webp are written")
    make_showcase(**vars(parser.parse_args()))
