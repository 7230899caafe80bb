"""The results as JUnit XML: a suite for each requirement, and a test case for each of its criteria."""

from xml.etree import ElementTree

from lanewarden_lab.assess.plain_text import finding
from lanewarden_lab.assess.results import CriterionResult, RequirementResult, Results

_TAGS = {"failed": "failure", "invalid": "error", "passed": None}
_COUNTS = {"failures": "failure", "errors": "error", "skipped": "skipped"}
_MOST_RUNS = 20


def junit_xml(results: Results) -> bytes:
    """An invalid criterion is an error. What was not tested is skipped, and so never shows as passed."""
    root = ElementTree.Element("testsuites", name="lanewarden assess")
    for requirement in results.requirements:
        suite = ElementTree.SubElement(root, "testsuite", name=f"{requirement.id} {requirement.title}")
        for each in requirement.criteria:
            _add_case(suite, results, requirement, each)
        if not requirement.criteria:
            case = ElementTree.SubElement(suite, "testcase", classname=requirement.id, name=requirement.paragraph)
            ElementTree.SubElement(case, "skipped", message=requirement.status.replace("_", " "))
        _count(suite)
    _count(root)
    ElementTree.indent(root)
    return bytes(ElementTree.tostring(root, "utf-8", xml_declaration=True)) + b"\n"


def _add_case(
    suite: ElementTree.Element, results: Results, requirement: RequirementResult, each: CriterionResult
) -> None:
    criterion = each.criterion
    source = criterion.paragraph if criterion.origin == "regulation" else "our own figure"
    source += "; a check of the config" * criterion.of_config
    name = f"{criterion.id}: {criterion.text} ({source})"
    case = ElementTree.SubElement(suite, "testcase", classname=requirement.id, name=name)
    if each.status not in _TAGS:
        ElementTree.SubElement(case, "skipped", message=each.status.replace("_", " "))
    elif tag := _TAGS[each.status]:
        commands = [
            run.command
            for run in results.runs
            if run.status == each.status
            and any(check.criterion == criterion.id and (tag == "error" or not check.passed) for check in run.checks)
        ]
        ElementTree.SubElement(case, tag, message=finding(each)).text = "\n".join(commands[:_MOST_RUNS])
    else:
        ElementTree.SubElement(case, "system-out").text = finding(each)


def _count(element: ElementTree.Element) -> None:
    element.set("tests", str(len(element.findall(".//testcase"))))
    for name, tag in _COUNTS.items():
        element.set(name, str(len(element.findall(f".//{tag}"))))
