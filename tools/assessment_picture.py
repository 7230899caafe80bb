"""Makes the README's picture of an assessment: `python -m tools.assessment_picture OUT_FOLDER docs`."""

import argparse
from pathlib import Path

from lanewarden_lab.output import run_files
from tools.browser import open_page

WINDOW = (1240, 2000)
KEPT = "#LK1, #LK3, #LK9, #RM3, #RM7, #RM9, #ES2, #SD3, #test-lane-keep-range"

_EXCERPT = f"""
for (const part of all("body > :is(h2, nav, footer, .soft), .caution ul, .lead i, #requirements tbody, .procedure")) {{
  part.hidden = !part.matches("{KEPT}");
}}
for (const table of all(".untested, .facts")) table.closest(".card").hidden = true;
"""


def make_showcase(out: Path, docs: Path) -> None:
    """Write `assessment.png`: the report's verdict, a few of its rows, and one procedure."""
    with open_page(out / run_files.REPORT, WINDOW) as page:
        page.evaluate(f"ready.then(() => {{ {_EXCERPT} }})")
        (docs / "assessment.png").write_bytes(page.screenshot("body"))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path, help="the --out folder of an assessment")
    parser.add_argument("docs", type=Path, help="where assessment.png is written")
    make_showcase(**vars(parser.parse_args()))
