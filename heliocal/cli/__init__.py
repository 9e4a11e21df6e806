"""The command line."""

from heliocal.cli.entry import app, main

__all__ = ["app", "main"]
