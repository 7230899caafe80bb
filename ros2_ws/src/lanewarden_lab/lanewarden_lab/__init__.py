"""What runs off the car. CONTRIBUTING.md has a map of its packages."""

import sys
from importlib.machinery import ModuleSpec
from importlib.util import spec_from_file_location
from pathlib import Path

OLD_COMMANDS = {
    "assess.report.showcase": "tools.assessment_picture",
    "bench": "measure speed",
    "campaigns.attentive": "measure attentive",
    "campaigns.collapses": "measure collapses",
    "campaigns.dense": "measure dense",
    "campaigns.drift": "measure lane-keep",
    "campaigns.quiet": "measure quiet",
    "campaigns.stop_faces": "measure faces",
    "campaigns.stop_traffic": "measure stops",
    "campaigns.sumo_traffic": "measure sumo",
    "perception_eval": "measure perception",
    "reference": "tools.reference_pages",
    "report.showcase": "tools.drive_pictures",
}
"""The released `python -m lanewarden_lab.NAME` commands, and what does the job of each."""


class _OldCommandFinder:
    """Lets those names be run, though no module has them."""

    @staticmethod
    def find_spec(name: str, *_: object) -> ModuleSpec | None:
        if name in (f"{__name__}.campaigns", f"{__name__}.report"):
            return ModuleSpec(name, None, is_package=True)
        if name.startswith(f"{__name__}.") and name.partition(".")[2] in OLD_COMMANDS:
            return spec_from_file_location(name, Path(__file__).parent / "cli" / "old_commands.py")
        return None


sys.meta_path.append(_OldCommandFinder)
