"""The entry point of the command."""

import atexit
import gc
import importlib
import io
import pkgutil
import sys

from heliocal.cli import commands
from heliocal.cli.application import app
from heliocal.cli.terminal import errors
from sunsky.errors import InputError

for _module in pkgutil.iter_modules(commands.__path__):
    importlib.import_module(f"{commands.__name__}.{_module.name}")


def main() -> None:
    """Exit with 0 on success, and with 2 and a message on bad input."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a console that lacks a character must not fail
            stream.reconfigure(errors="replace")
    atexit.register(gc.freeze)  # a last sweep of all imported objects would only add time
    try:
        app(prog_name="heliocal")
    except InputError as error:
        errors.print(f"Error: {error}", style="red")
        sys.exit(2)
