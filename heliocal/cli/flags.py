"""Command-line flags made from the settings, so that each is defined and described once."""

import functools
import inspect
from collections.abc import Callable, Collection
from pathlib import Path
from typing import Annotated, Any, cast

import typer

from heliocal.cli.help_pages import Page
from heliocal.keywords import settings_of
from heliocal.settings import GROUPS, Settings, choices_of, flag, meaning_of
from sunsky.errors import InputError

Command = Callable[..., None]

# What the help calls a flag's value, unless it is one of a few words.
_SINGLE = {
    "years": "FIRST-LAST",
    "encoding": "NAME",
    "wide_variable": "NAME",
    "precipitable_water_cm": "CM",
    "visibility_km": "KM",
    "aerosol_depth": "DEPTH",
    "ozone_du": "DU",
    "regions": "column|auto|FILE",
    "spatial_blocks": "N",
    "min_stations": "N",
    "crs": "EPSG:CODE",
    "dem_variable": "NAME",
    "dem_nodata": "NUMBER",
    "polygon": "FILE",
    "resolution": "METRES",
    "azimuths": "N",
    "radius_km": "KM",
    "albedo": "NUMBER,...|RASTER",
    "tile_size": "CELLS",
    "threads": "N",
    "scheduler": "ADDRESS",
}
_LISTS = {"missing": "CODE,...", "layers": "NAME,...", "bounds": "W,S,E,N"}
_PAIRS = {"columns": "NAME=HEADER", "units": "NAME=UNIT"}
_REPEATED = {
    "background": "GRID",
    "background_unit": "UNIT",
    "covariate": "RASTER",
    "boundaries": "FILE",
}


def with_flags(command: Command, common: Collection[str]) -> Command:
    """A command with a flag for each of its ``**settings``. The help explains the common ones."""
    names = settings_of(command)
    if not names:
        return command

    @functools.wraps(command)
    def with_values(help_all: bool, **given: Any) -> None:
        texts = {name: given.pop(name) for name in names}
        values = {name: _value(name, x) for name, x in texts.items() if x not in (None, [])}
        command(**given, **values)

    config = typer.Option(metavar="FILE.toml", help=meaning_of("config"))
    help_all = typer.Option("--help-all", hidden=True, is_eager=True, callback=_print_whole_page)
    added: dict[str, Any] = {name: _annotation(name, name in common) for name in names}
    added["config"] = Annotated[Path | None, config]
    added["help_all"] = Annotated[bool | None, help_all]

    *parameters, _ = inspect.signature(command).parameters.values()
    keyword = inspect.Parameter.KEYWORD_ONLY
    for name, annotation in added.items():
        parameters.append(inspect.Parameter(name, keyword, default=None, annotation=annotation))
    with_values.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    with_values.__annotations__ = {each.name: each.annotation for each in parameters}
    return with_values


def one_of(words: Collection[str], meaning: str, *flags: str, heading: str | None = None) -> Any:
    """A flag whose value is one of a few words, which the shell can complete."""
    return typer.Option(
        *flags,
        metavar="|".join(words),
        help=meaning,
        autocompletion=lambda: list(words),
        rich_help_panel=heading,
    )


def _print_whole_page(ctx: typer.Context, wanted: bool | None) -> None:
    if wanted and not ctx.resilient_parsing:
        typer.echo(cast(Page, ctx.command).text(ctx, whole=True))
        raise typer.Exit


def _annotation(name: str, is_common: bool) -> Any:
    """A setting as Typer takes it. Values stay text, and the settings check them."""
    field = Settings.model_fields[name]
    group = next(title for options, title in GROUPS.items() if name in options.model_fields)
    heading = None if is_common else group
    meaning = meaning_of(name)
    if field.annotation is bool:
        meaning += f" Default: {'on' if field.default else 'off'}."
        return Annotated[bool | None, typer.Option(help=meaning, rich_help_panel=heading)]
    if field.default not in (None, (), {}):
        meaning += f" Default: {field.default}."
    if words := choices_of(name):
        return Annotated[str | None, one_of(words, meaning, heading=heading)]
    value_name = (_SINGLE | _LISTS | _PAIRS | _REPEATED).get(name, "VALUE")
    if name in _PAIRS | _REPEATED:
        meaning += " May be repeated."
    option = typer.Option(metavar=value_name, help=meaning, rich_help_panel=heading)
    if name in _LISTS | _PAIRS | _REPEATED:
        return Annotated[list[str] | None, option]
    return Annotated[str | None, option]


def _value(name: str, given: Any) -> Any:
    """A flag's text in the shape of its setting."""
    if name == "albedo" and "," in given and not Path(given).exists():
        return given.split(",")
    if name in _LISTS:
        return [_number_or_text(part.strip()) for text in given for part in text.split(",")]
    if name in _PAIRS:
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
