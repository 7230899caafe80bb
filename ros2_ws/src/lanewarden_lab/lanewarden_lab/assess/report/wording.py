"""How verdicts and figures are put into words."""

import math
import re
from collections import Counter

from markupsafe import Markup, escape

from lanewarden_lab.assess.model import Check, Criterion
from lanewarden_lab.assess.results import Results

STATUSES = {
    "passed": "Passed",
    "failed": "Failed",
    "invalid": "Invalid",
    "documented": "Documented only",
    "not_fitted": "Not fitted",
    "not_applicable": "Not applicable",
    "not_run": "Not run",
}
UNTESTED = {
    "documented": "No test shows these. The documentation package describes them, for an assessor to judge.",
    "not_fitted": "The function is absent from this configuration. That is no pass.",
    "not_applicable": "These do not concern this vehicle.",
    "not_run": "These were left out, or the recording holds nothing to judge them by. That is no pass.",
}
SCOPES = {"full": "Full campaign", "quick": "Quick subset", "selection": "Selected tests", "recording": "Recording"}
ORIGINS = {"regulation": "Regulation", "ours": "Own target", "validity": "Test condition"}
SENSORS = {"ideal": "ideal sensors", "camera": "camera in the loop", "recording": "recorded"}
SIGNS = {"<=": "≤", ">=": "≥", "<": "<", ">": ">"}
TEXTS = {
    "ELKS": "Draft UN regulation on emergency lane keeping, November 2024",
    "R79-05": "Proposal for the 05 series of UN R79: lane keeping by corrective steering",
    "R79-W": "Proposal on the warnings of corrective steering in UN R79",
    "RMF": "Proposal for the 04 series of UN R79: Risk Mitigation Function",
    "ESF": "Proposal on the Emergency Steering Function of UN R79, with type (c)",
}

_UNIT_SUFFIXES = {"_kmh": ", km/h", "_deg": ", °", "lateral_speed": "lateral speed, m/s"}


def headline(results: Results) -> tuple[str, str]:
    """The verdict, and the sentence that goes with it."""
    counts = Counter(requirement.status for requirement in results.requirements)
    tested = counts["passed"] + counts["failed"] + counts["invalid"]

    def named(status: str) -> str:
        return ", ".join(requirement.id for requirement in results.requirements if requirement.status == status)

    if results.verdict == "failed":
        verb = "is" if counts["failed"] == 1 else "are"
        sentence = f"{counts['failed']} of {counted(tested, 'tested requirement')} {verb} not met: {named('failed')}."
        criteria = (each for requirement in results.requirements for each in requirement.criteria)
        ours = all(each.criterion.origin == "ours" for each in criteria if each.status == "failed")
        return "Failed", sentence + (" Only Lanewarden's own targets are missed." if ours else "")
    if results.verdict == "invalid":
        return "No verdict", f"Nothing failed, but valid runs are lacking for {named('invalid') or 'every test'}."
    if results.verdict == "not_applicable":
        return "Nothing tested", "No test could be applied."
    return (
        "Passed",
        "The one tested requirement is met." if tested == 1 else f"All {tested} tested requirements are met.",
    )


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def figure(value: float | None, unit: str = "", signed: bool = False) -> str:
    """Three decimals below 10, and fewer above. A value that is not zero never reads as zero."""
    if value is None:
        return "–"
    value += 0.0  # no minus zero
    decimals = 3 if abs(value) < 10 else 2 if abs(value) < 100 else 0
    if value and abs(value) < 1e-3:
        decimals = -math.floor(math.log10(abs(value)))
    text = f"{value:{'+' if signed and value else ''}.{decimals}f}"
    text = text.rstrip("0").removesuffix(".") if "." in text else text
    return f"{text}{'' if unit in ('', '°') else ' '}{unit}".replace("-", "−", value < 0)


def limit_of(criterion: Criterion, check: Check | None) -> str:
    limit = check.limit if check else criterion.limit
    if criterion.comparison == "is":
        return "yes" if limit else "no"
    return "by run" if limit is None else f"{SIGNS[criterion.comparison]} {figure(limit, criterion.unit)}"


def measured_of(criterion: Criterion, check: Check | None) -> str:
    if check is None:
        return "–"
    if check.measured is None:
        return "never"
    if criterion.comparison == "is":
        return "yes" if check.measured else "no"
    return figure(check.measured, criterion.unit)


def label_of(param: str) -> str:
    for suffix, words in _UNIT_SUFFIXES.items():
        if param.endswith(suffix):
            param = param.removesuffix(suffix) + words
    return param.replace("_", " ")


def citations(paragraph: str) -> Markup:
    """Each text's paragraphs on a line of their own."""
    return Markup("<br>").join(paragraph.split("; "))


def with_code(text: str) -> Markup:
    """Text whose `quoted` parts are set as code. All of it stays text."""
    return Markup(re.sub(r"`([^`]+)`", r"<code>\1</code>", str(escape(text))))
