"""Fills a template, for the report and the documentation package alike."""

from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from lanewarden_lab.assess.report import wording


def render(template: Path, target: Path, **values: object) -> None:
    loader = FileSystemLoader([template.parent, Path(__file__).parent / "page"])
    pages = Environment(loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True)
    pages.globals["wording"] = wording
    pages.filters |= {"figure": wording.figure, "counted": wording.counted, "code": wording.with_code}
    pages.filters["cited"] = wording.citations
    target.write_text(pages.get_template(template.name).render(values), encoding="utf-8", errors="replace")
