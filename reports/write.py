"""The front door: a report as one HTML file with its figures beside it, or a short summary."""

from pathlib import Path

from reports.charts.press import Press
from reports.html.blocks import Charts
from reports.html.page import render
from reports.inputs.subject import Subject
from reports.sections import calibration, data, maps, method, trends, validation, verdict
from sunsky.work import Progress

_SECTIONS = {
    "verdict": verdict.blocks,
    "maps": maps.blocks,
    "data": data.blocks,
    "calibration": calibration.blocks,
    "validation": validation.blocks,
    "trends": trends.blocks,
    "method": method.blocks,
}


def write_report(subject: Subject, folder: Path, progress: Progress | None = None) -> list[str]:
    """Write ``report.html`` and ``figures`` into a folder. Returns notices for the user."""
    sections = {name: found for name, make in _SECTIONS.items() if (found := list(make(subject)))}
    blocks = [block for section in sections.values() for block in section]
    charts = [chart for block in blocks if isinstance(block, Charts) for chart in block.charts]
    press = Press(subject.words, subject.stamp)
    drawn = {}
    for done, chart in enumerate(charts, 1):
        drawn[chart.name] = press.write(chart, folder / "figures")
        if progress:
            progress("Drawing the report", done, len(charts))
    page = render("report.html", subject, sections=sections, drawn=drawn)
    (folder / "report.html").write_text(page, "utf-8", errors="replace")
    return press.notices


def summary_html(subject: Subject, parts: list[str]) -> str:
    """The report's opening for a notebook, and the names of the ``parts`` that results have."""
    cards = verdict.cards(subject)
    return render(
        "summary.html", subject, opening=verdict.opening(subject), cards=cards, parts=parts
    )
