"""The report as one HTML file, with its figures beside it."""

from pathlib import Path

import jinja2

from reports.blocks import Charts
from reports.figures import Figures
from reports.findings import Findings
from reports.sections import calibration, data, maps, method, trends, validation, verdict
from reports.subject import Subject
from reports.words import Words, number
from sunsky.work import Progress

_SECTIONS = {
    "verdict": verdict.blocks,
    "data": data.blocks,
    "calibration": calibration.blocks,
    "validation": validation.blocks,
    "maps": maps.blocks,
    "trends": trends.blocks,
    "method": method.blocks,
}


def write_report(
    findings: Findings,
    folder: Path,
    language: str,
    progress: Progress | None = None,
) -> list[str]:
    """Write ``report.html`` and ``figures`` into a folder. Returns notices for the user."""
    subject = Subject(findings, Words(language))
    sections = {name: found for name, make in _SECTIONS.items() if (found := list(make(subject)))}
    groups = [
        block for blocks in sections.values() for block in blocks if isinstance(block, Charts)
    ]
    charts = [chart for group in groups for chart in group.charts]
    figures, drawn = Figures(folder / "figures", subject.words, subject.simulated), {}
    for done, chart in enumerate(charts, 1):
        drawn[chart.name] = figures.write(chart)
        if progress:
            progress("Drawing the report", done, len(charts))
    page = _template().render(subject=subject, words=subject.words, sections=sections, drawn=drawn)
    (folder / "report.html").write_text(page, "utf-8", errors="replace")
    return figures.notices


def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("reports", "page"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"number": number, "kind": lambda block: type(block).__name__.lower()}
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    return environment.get_template("report.html")
