"""Sections of blocks as one HTML page that needs no other file."""

import re

import jinja2
from markupsafe import Markup, escape

from reports.inputs.subject import Subject
from reports.inputs.words import number

_FLAG = re.compile(r"--[a-z][a-z-]*")


def _prose(text: str) -> Markup:
    """A text, escaped, in which flags are not broken at their hyphens."""
    return Markup(_FLAG.sub(r"<code>\g<0></code>", str(escape(text))))


def render(template: str, subject: Subject, **content: object) -> str:
    """Fill a template. Every text is escaped, since stations and files have users' names."""
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("reports.html"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"number": number, "kind": lambda block: type(block).__name__.lower()}
    environment.filters["prose"] = _prose
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    return environment.get_template(template).render(
        subject=subject, words=subject.words, **content
    )
