"""A hook of MkDocs: the site's pages that are not in ``docs/``."""

import importlib
import inspect
import re
from pathlib import Path
from typing import Any

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files

from heliocal.settings import GROUPS

ROOT = Path(__file__).parents[1]
_FROM_THE_ROOT = ("CHANGELOG.md", "CONTRIBUTING.md", "CITATION.cff", "examples/tour.ipynb")
_PUBLIC_MODULES = ("heliocal", "heliocal.figures", "stations", "calib", "sunsky")


def on_files(files: Files, config: MkDocsConfig) -> Files:
    pages = {name: (ROOT / name).read_text("utf-8") for name in _FROM_THE_ROOT}
    pages["index.md"] = (ROOT / "README.md").read_text("utf-8")
    pages["api/settings.md"] = _settings_page()
    pages |= {f"api/{name}.md": _module_page(name) for name in _PUBLIC_MODULES}
    for name, text in pages.items():
        files.append(File.generated(config, name, content=text))
    return files


def on_page_markdown(markdown: str, **_: Any) -> str:
    """On the site, the root's pages and those of ``docs/`` lie side by side."""
    return re.sub(r'(\]\(|src=")(?:docs|\.\.)/', r"\1", markdown)


def _module_page(name: str) -> str:
    module = importlib.import_module(name)
    parts = [f"# {name}", inspect.getdoc(module) or ""]
    if name.startswith("heliocal"):
        parts.append("Each of the [settings](settings.md) is a keyword.")
    for public in module.__all__:
        member = getattr(module, public)
        is_listed_elsewhere = name == "calib" and public.startswith("fit_")
        if inspect.ismodule(member) or is_listed_elsewhere:
            continue
        entry = f"::: {member.__module__}.{public}"
        if "Attributes\n" in member.__doc__:  # those are the public ones
            entry += "\n    options: {members: false}"
        parts.append(entry)
    return "\n\n".join(parts)


def _settings_page() -> str:
    parts = ["# Settings", "`help()` of a function lists those that it takes."]
    for options, heading in GROUPS.items():
        parts.append(f"## {heading}")
        for name, field in options.model_fields.items():
            meaning = " ".join((field.description or "").split())
            parts.append(f"`{name}={field.default!r}`\n:   {meaning}")
    return "\n\n".join(parts)
