"""The pages of ``--help``: plain text that wraps between words, so no flag is ever cut."""

import inspect
import shutil
import textwrap
from typing import Any

import typer
from typer.core import TyperCommand, TyperGroup

ORDER_OF_USE = {
    "Start here": ("demo", "run"),
    "The stages of run, one at a time": ("check", "fit", "validate", "trend", "map", "report"),
    "More from a result folder": ("series", "site", "zones", "estimate"),
    "Without stations": ("downscale", "terrain", "base"),
}

_NO_BREAK = "\N{NO-BREAK SPACE}"
_WIDEST = 100
_LONGEST_TERM = 24
"""A longer flag stands on a line above its meaning."""


class Overview(TyperGroup):
    """The page of ``heliocal --help``."""

    def format_help(self, ctx: Any, formatter: Any) -> None:
        parts = [f"Usage: {ctx.command_path} COMMAND ...", *_prose(self.help or "")]
        for heading, names in ORDER_OF_USE.items():
            rows = [(name, _summary(self.commands[name].help or "")) for name in names]
            parts.append(_table(heading, rows, term_width=len("downscale")))
        parts.append(_table("Options", [_row(option) for option in self.params]))
        parts.append(_wrap(f"For examples and flags: {ctx.command_path} COMMAND --help"))
        formatter.write("\n\n".join(parts))


class Page(TyperCommand):
    """A command's page: its docstring, its common flags, and the names of the others.

    A flag that has a ``rich_help_panel`` is one of the others, and that is its heading.
    """

    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        return [*(_row(each)[0] for each in self._common() if each.required), "[OPTIONS]"]

    def format_help(self, ctx: Any, formatter: Any) -> None:
        formatter.write(self.text(ctx, whole=False))

    def text(self, ctx: Any, whole: bool) -> str:
        pieces = [piece.replace(" ", _NO_BREAK) for piece in self.collect_usage_pieces(ctx)]
        usage = _wrap(" ".join([ctx.command_path, *pieces]), "Usage: ", " " * len("Usage: "))
        parts = [usage.replace(_NO_BREAK, " "), *_prose(self.help or "")]
        required = [_row(each) for each in self._common() if each.required]
        optional = [_row(each) for each in self._common() if not each.required]
        parts += [_table("Required", required), _table("Options", optional)]

        others: dict[str, list[Any]] = {}
        for each in self.params:
            if heading := getattr(each, "rich_help_panel", None):
                others.setdefault(heading, []).append(each)
        if whole:
            parts += [_table(heading, list(map(_row, flags))) for heading, flags in others.items()]
        elif others:
            lines = [typer.style("More options, which --help-all explains:", bold=True)]
            for heading, flags in others.items():
                names = " ".join(each.opts[0] for each in flags)
                lines.append(_wrap(f"{heading}: {names}", "  ", "    "))
            parts.append("\n".join(lines))
        return "\n\n".join(filter(None, parts))

    def _common(self) -> list[Any]:
        parameters: list[Any] = self.params
        return [each for each in parameters if not (each.rich_help_panel or each.hidden)]


def _row(parameter: Any) -> tuple[str, str]:
    """A flag with the name of its value, or an argument; and what it means."""
    flags = [name for name in parameter.opts + parameter.secondary_opts if name.startswith("-")]
    return f"{', '.join(flags)} {parameter.metavar or ''}".strip(), parameter.help


def _summary(docstring: str) -> str:
    return inspect.cleandoc(docstring).splitlines()[0]


def _prose(docstring: str) -> list[str]:
    """Paragraphs. One that opens with "Example" keeps its lines, so that each can be copied."""
    paragraphs = []
    for paragraph in inspect.cleandoc(docstring).split("\n\n"):
        if paragraph.startswith("Example"):
            heading, commands = paragraph.split("\n", 1)
            paragraphs.append(f"{typer.style(heading, bold=True)}\n{commands}")
        else:
            paragraphs.append(_wrap(paragraph))
    return paragraphs


def _table(heading: str, rows: list[tuple[str, str]], term_width: int = _LONGEST_TERM) -> str:
    if not rows:
        return ""
    margin = " " * (term_width + 4)
    lines = [typer.style(f"{heading}:", bold=True)]
    for term, meaning in rows:
        if len(term) > term_width:
            lines += [f"  {term}", _wrap(meaning, margin, margin)]
        else:
            lines.append(_wrap(meaning, f"  {term}".ljust(len(margin)), margin))
    return "\n".join(lines)


def _wrap(text: str, first_indent: str = "", indent: str = "") -> str:
    return textwrap.fill(
        text,
        min(shutil.get_terminal_size().columns, _WIDEST) - 1,
        initial_indent=first_indent,
        subsequent_indent=indent,
        break_long_words=False,
        break_on_hyphens=False,
    )
