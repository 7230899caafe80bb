"""The files of a run, and the care that no other file is overwritten."""

from collections.abc import Container, Iterable, Mapping
from pathlib import Path

from lanewarden.errors import InputError

BAG = "run.mcap"
REPORT = "report.html"
SUMMARY = "summary.json"
TIMELINE = "timeline.csv"
TRAFFIC = "traffic.csv"
TRUTH = "truth.csv"

_HEAD_BYTES = 256
HTML_MARK = b'<meta name="generator" content="lanewarden'
JSON_MARK = b'"software": "lanewarden"'
_MARKS = {
    BAG: b"\0\0\0lanewarden ",
    REPORT: HTML_MARK,
    SUMMARY: JSON_MARK,
    TIMELINE: b"t,speed,dtlm_left,dtlm_right,ldw,steering_source,",
    TRAFFIC: b"t,id,s,d,speed,length,width",
    TRUTH: b"t,s,d,heading,speed,accel,lateral_accel,steering_wheel_deg,",
}
"""What each file holds near its start when Lanewarden wrote it."""


def names_for(with_truth: bool, left_out: Container[str] = ()) -> list[str]:
    return [name for name in _MARKS if (with_truth or name not in (TRAFFIC, TRUTH)) and name not in left_out]


def needs_bag(left_out: Container[str]) -> bool:
    """The report is made from it."""
    return BAG not in left_out or REPORT not in left_out


def check_folder(
    out: Path, names: Iterable[str], sources: Iterable[Path] = (), marks: Mapping[str, bytes] = _MARKS
) -> None:
    """Refuse a folder where writing `names` would destroy one of `sources`, or a file that is not ours."""
    nearest = next(folder for folder in (out, *out.absolute().parents) if folder.exists())
    if not nearest.is_dir():
        raise InputError(f"--out needs a folder, but {nearest} is a file")
    for source in sources:
        if any((out / name).exists() and (out / name).samefile(source) for name in marks):
            raise InputError(f"the run would overwrite its own source, {source}; choose another --out")
    for path in (out / name for name in names):
        if (path.exists() or path.is_symlink()) and not _is_ours(path, marks):
            raise InputError(f"{path} was not written by Lanewarden; move it, or choose another --out")


def clear_folder(out: Path, marks: Mapping[str, bytes] = _MARKS) -> None:
    """Make the folder, and remove an earlier run from it."""
    out.mkdir(parents=True, exist_ok=True)
    for path in (out / name for name in marks):
        if _is_ours(path, marks):
            path.unlink()


def _is_ours(path: Path, marks: Mapping[str, bytes]) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        head = file.read(_HEAD_BYTES)
    return not head or marks[path.name] in head  # a run that is killed may leave an empty one
