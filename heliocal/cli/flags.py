"""Command-line flags made from the settings, so that each is defined and described once."""

import functools
import inspect
from collections.abc import Callable, Collection
from pathlib import Path
from typing import Annotated, Any, Literal, get_args, get_origin

import pydantic
import typer

from calib.options import FitOptions
from gridding.options import GridOptions
from heliocal.settings import BackgroundOptions, ReportOptions, Settings, flag
from stations.options import ReadOptions
from sunsky.errors import InputError

Command = Callable[..., None]

_PANELS: dict[type[pydantic.BaseModel], str] = {
    ReadOptions: "Reading station files",
    FitOptions: "Calibration",
    BackgroundOptions: "Satellite and other grids",
    GridOptions: "Elevation model and maps",
    ReportOptions: "Report",
}
_LISTS = {"missing": "CODE,...", "layers": "NAME,...", "bounds": "W,S,E,N"}
_REPEATED = {
    "background": "GRID",
    "background_unit": "UNIT",
    "covariate": "RASTER",
    "boundaries": "FILE",
}
_CONFIG = Annotated[
    Path | None, typer.Option(metavar="FILE.toml", help="A file of settings. Flags win over it.")
]


def _choices(annotation: Any) -> list[str]:
    if get_origin(annotation) is Literal:
        return list(get_args(annotation))
    return [choice for part in get_args(annotation) for choice in _choices(part)]


def _annotation(name: str) -> Any:
    field = Settings.model_fields[name]
    text = " ".join((field.description or "").split())
    if choices := _choices(field.annotation):
        text += f" One of: {'  '.join(choices)}"
    kind: Any = str
    metavar = (_LISTS | _REPEATED).get(name, "VALUE")
    if field.annotation is bool:
        kind, metavar = bool, ""
    elif get_origin(field.annotation) is dict:
        kind, metavar = list[str], "NAME=VALUE"
    elif name in _LISTS | _REPEATED:
        kind = list[str]
    shown = field.default not in (None, (), {}) and str(field.default)
    panel = next(title for options, title in _PANELS.items() if name in options.model_fields)
    option = typer.Option(
        help=text, metavar=metavar or None, show_default=shown, rich_help_panel=panel
    )
    return Annotated[kind | None, option]


def _value(name: str, given: Any) -> Any:
    """A flag's text in the shape of its setting. The settings then check it."""
    if name == "albedo" and "," in given and not Path(given).exists():
        return given.split(",")
    if name in _LISTS:
        return [_number_or_text(part.strip()) for text in given for part in text.split(",")]
    if isinstance(given, list) and name not in _REPEATED:
        if lacking := [text for text in given if "=" not in text]:
            raise InputError(f"{flag(name)}: write {lacking[0]!r} as NAME=VALUE.")
        pairs = (text.split("=", 1) for text in given)
        return {key.strip(): _number_or_text(x) if name == "columns" else x for key, x in pairs}
    return given


def _number_or_text(text: str) -> float | str:
    for kind in (int, float):
        try:
            return kind(text)
        except ValueError:
            continue
    return text


def with_settings(
    *groups: type[pydantic.BaseModel] | Collection[str],
) -> Callable[[Command], Command]:
    """Give a command ``--config`` and a flag for each of some settings, as its ``**settings``."""
    names = [
        name
        for group in groups
        for name in (group.model_fields if isinstance(group, type) else group)
    ]

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def with_values(**given: Any) -> None:
            flags = {name: given.pop(name) for name in names}
            command(**given, **{k: _value(k, x) for k, x in flags.items() if x not in (None, [])})

        added = {"config": _CONFIG} | {name: _annotation(name) for name in names}
        own = list(inspect.signature(command).parameters.values())[:-1]
        keyword = inspect.Parameter.KEYWORD_ONLY
        parameters = own + [
            inspect.Parameter(name, keyword, default=None, annotation=kind)
            for name, kind in added.items()
        ]
        with_values.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        with_values.__annotations__ = {each.name: each.annotation for each in parameters}
        return with_values

    return decorate
