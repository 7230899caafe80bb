"""`lanewarden detect`: lane lines and vehicles in single pictures."""

from pathlib import Path
from typing import Annotated

import typer

from lanewarden_lab.cli.options import ConfigFile, Profile


def detect(
    images: Annotated[list[Path], typer.Argument(metavar="IMAGE...", help="Pictures, or folders of pictures.")],
    as_json: Annotated[bool, typer.Option("--json", help="Print a line of JSON for each picture.")] = False,
    out: Annotated[Path | None, typer.Option("--out", metavar="DIR", help="Write each picture with its lines.")] = None,
    profile: Profile = "car",
    config: ConfigFile = None,
) -> None:
    """Find the lane lines in single pictures, with or without a calibration. With a detector, the vehicles too."""
    from rich.console import Console
    from rich.progress import Progress

    from lanewarden.config import load_config
    from lanewarden_lab.replay.detect import Detector, OverlayFolder, list_pictures, read_picture

    detector = Detector(load_config(profile, config))
    paths = list_pictures(images)
    overlays = OverlayFolder(out) if out else None
    console = Console(stderr=True)
    with Progress(console=console, transient=True, redirect_stdout=False, disable=not console.is_terminal) as progress:
        for path in progress.track(paths, description="Detecting"):
            image = read_picture(path)
            detection = detector.detect(path, image)
            print(detection.as_json() if as_json else detection.as_text())
            if overlays:
                overlays.write(image, detection)
